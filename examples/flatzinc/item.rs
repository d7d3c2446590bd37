//! A FlatZinc file as it is written, in either of its forms.

/// An argument, or an annotation.
#[derive(Clone)]
pub enum Value {
    Number(i64),
    Bool(bool),
    Float,
    Text(String),
    Name(String),
    /// A set, by the two ends of each of its ranges.
    Ranges(Vec<[Value; 2]>),
    List(Vec<Value>),
    Call(String, Vec<Value>),
}

/// The type of a name, or of an array's items.
pub enum Type {
    Bool,
    /// With its domain, which may turn out to be of floats.
    Int(Option<Value>),
    Float,
    Set,
    /// That of a string or an annotation, and of any array in JSON.
    Unknown,
}

pub struct Declaration {
    pub name: String,
    pub is_variable: bool,
    pub is_array: bool,
    pub kind: Type,
    pub annotations: Vec<Value>,
    pub value: Option<Value>,
}

pub enum Item {
    Declaration(Declaration),
    Constraint {
        name: String,
        arguments: Vec<Value>,
        annotations: Vec<Value>,
    },
    Solve {
        /// What to optimise, and whether to maximise it.
        objective: Option<(Value, bool)>,
        annotations: Vec<Value>,
    },
}

/// The arguments of the annotation that has this name.
pub fn annotation<'a>(annotations: &'a [Value], wanted: &str) -> Option<&'a [Value]> {
    annotations.iter().find_map(|it| match it {
        Value::Name(name) if name == wanted => Some(&[][..]),
        Value::Call(name, arguments) if name == wanted => Some(arguments),
        _ => None,
    })
}
