//! The `serde` feature: reading a saved plan, in format 1.
//!
//! Serde's derive macro would make this crate wait for `syn` in every clean build.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Deserialize, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::solver::saved::SavedPlace;
use crate::{LevelCost, SavedPlan, SavedPreference, SavedValue};

/// Reads a struct that was written under `$name`. Formats without field names need every field, in the
/// order in which it was written. One that is `optional` may be left out, as TOML does with `None`.
macro_rules! record {
    ($type:ident as $name:literal, $what:literal, { $($field:ident $(: $optional:ident)?),* }) => {
        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_struct($name, &[$(stringify!($field)),*], Reader::<Self>(PhantomData))
            }
        }

        impl<'de> Visitor<'de> for Reader<$type> {
            type Value = $type;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str($what)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<$type, A::Error> {
                Ok($type { $($field: present(fields.next_element()?, stringify!($field), $what)?),* })
            }

            fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<$type, A::Error> {
                $(let mut $field = None;)*
                while let Some(FieldName(name)) = fields.next_key()? {
                    match name.as_str() {
                        $(stringify!($field) => {
                            if $field.replace(fields.next_value()?).is_some() {
                                return Err(Error::duplicate_field(stringify!($field)));
                            }
                        })*
                        _ => _ = fields.next_value::<IgnoredAny>()?,
                    }
                }
                Ok($type { $($field: present($($optional)?($field), stringify!($field), $what)?),* })
            }
        }
    };
}

struct Reader<T>(PhantomData<T>);

fn optional<T>(field: Option<Option<T>>) -> Option<Option<T>> {
    Some(field.flatten())
}

fn present<T, E: Error>(field: Option<T>, name: &str, what: &str) -> Result<T, E> {
    field.ok_or_else(|| E::custom(format_args!("expected {what}, but `{name}` is missing")))
}

record!(SavedPlan as "Solution", "a plan that Decorum has saved", { optimal, values, levels, relaxed });
record!(SavedValue as "Assigned", "a variable of a saved plan", { id, name, value, text });
record!(LevelCost as "LevelCost", "a level of a saved plan", { level, cost, bound });
record!(SavedPreference as "ConstraintInfo", "a preference of a saved plan", {
    id, name: optional, expression, level: optional, weight, is_objective, held_at: optional, location
});
record!(SavedPlace as "Place", "a place in a source file", { file, line });

/// Some formats tell the name of a field from a string.
struct FieldName(String);

impl<'de> Deserialize<'de> for FieldName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(Reader::<Self>(PhantomData))
    }
}

impl Visitor<'_> for Reader<FieldName> {
    type Value = FieldName;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a field")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<FieldName, E> {
        Ok(FieldName(name.to_owned()))
    }
}
