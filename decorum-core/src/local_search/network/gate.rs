//! The parts of a network: gates, and the wires between them.

use smallvec::SmallVec;

/// Being broken at all counts as so many units of violation, so that the last bit gets mended too.
const BREACH: f64 = 0.25;

/// Something that has a value, and that a gate can read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Signal {
    Gate(u32),
    Var(u32),
    /// 1 if a variable has this value, or else 0.
    Is(u32, i32),
    /// A variable, seen through the `Lens` with this number.
    Lens(u32, u32),
}

impl Signal {
    pub fn var(self) -> Option<u32> {
        match self {
            Self::Gate(_) => None,
            Self::Var(var) | Self::Is(var, _) | Self::Lens(var, _) => Some(var),
        }
    }
}

/// A function of one variable, with an image for each value from `first` on.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Lens {
    pub first: i64,
    pub images: Box<[i64]>,
    pub range: (i64, i64),
}

impl Lens {
    #[inline]
    pub fn of(&self, value: i64) -> i64 {
        self.images[(value - self.first) as usize]
    }
}

/// A term of a gate's total or, if the gate has an operator, of one of its operands, the *ports*.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub source: Signal,
    pub port: u32,
    pub coefficient: i64,
}

/// An input as its source sees it.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub gate: u32,
    pub port: u32,
    pub coefficient: i64,
}

/// What a gate makes of its total and its interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// The total itself.
    #[default]
    Sum,
    /// 1 if the total lies so, or else 0.
    Inside,
    Outside,
    /// How far the total is from the interval.
    Excess,
}

/// What a gate's value is for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Duty {
    #[default]
    Inner,
    /// It is the violation of a required constraint. So much of it counts as one unit.
    Required { unit: f32 },
    /// It is a cost.
    Cost,
    /// It is the violation of a wish, whose cost is the same however great that is.
    Wish { unit: f32 },
    /// It is the value of a variable that an equation defines.
    Defines(u32),
}

/// A rank as one number, which sorts as ranks do.
pub type Tier = u64;

/// The part of a gate that every move reads. It fills a cache line.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
pub struct Gate {
    pub total: i64,
    pub value: i64,
    /// The interval. An end of `i64` stands for no limit.
    pub low: i64,
    pub high: i64,
    /// What a unit of its cost or of its violation weighs.
    pub weight: f64,
    pub tier: Tier,
    pub duty: Duty,
    /// The number of its operator, if it has one.
    pub operator: u32,
    pub has_operator: bool,
    pub shape: Shape,
    /// Whether it is a cost or a violation that no other gate reads.
    pub is_final: bool,
    /// Whether it says, perhaps under a condition, that a time follows something.
    pub is_temporal: bool,
}

impl Gate {
    #[inline]
    pub fn value_for(&self, total: i64) -> i64 {
        let excess = total.abs_diff(total.min(self.high).max(self.low)) as i64;
        // A table in place of a `match` spares a branch that cannot be predicted.
        [total, (excess == 0).into(), (excess != 0).into(), excess][self.shape as usize]
    }

    /// What a change of its value weighs, and what the logarithm of a wish's violation adds to that.
    #[inline]
    pub fn rise(&self, old: i64, new: i64) -> (f64, f64) {
        let (step, breach) =
            (new as f64 - old as f64, || f64::from(i8::from(new > 0) - i8::from(old > 0)));
        let (exact, graded) = match self.duty {
            Duty::Required { unit } => (step / f64::from(unit) + BREACH * breach(), 0.0),
            Duty::Wish { unit } => {
                (breach(), ((unit + new.max(0) as f32) / (unit + old.max(0) as f32)).ln().into())
            }
            _ => (step, 0.0),
        };
        (self.weight * exact, self.weight * graded)
    }

    pub fn is_required(&self) -> bool {
        matches!(self.duty, Duty::Required { .. })
    }
}

/// The rest of a gate.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// In the order of their ports.
    pub inputs: Box<[Input]>,
    pub outputs: SmallVec<[Wire; 1]>,
    /// Bounds on its value, and a lower bound on its total.
    pub range: (i64, i64),
    pub least_total: i64,
    /// If it is temporal, the input that must be late enough.
    pub follower: u32,
    /// Its place in the list of broken constraints or of paid costs, plus 1.
    pub listed: u32,
}

impl Links {
    pub fn port(&self, port: u32) -> &[Input] {
        let first = self.inputs.partition_point(|input| input.port < port);
        let rest = &self.inputs[first..];
        &rest[..rest.partition_point(|input| input.port == port)]
    }
}
