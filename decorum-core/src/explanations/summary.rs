//! A score as text. It does not end with a line break.

use std::fmt::{self, Display, Formatter};

use super::score::{Penalty, Score};
use crate::model::info::{Place, debug_as_display};

/// The most rules that `{}` prints for one level.
const MOST_RULES: usize = 12;

/// A number, with its sign if it is a rise.
struct Amount(i128, bool);

impl Display for Amount {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.1 { write!(f, "{:+}", self.0) } else { self.0.fmt(f) }
    }
}

impl Score {
    /// The degrees of its required constraints and the costs of the others, which are to be of one kind.
    fn amount(&self, penalties: &[Penalty]) -> Amount {
        let amount = |it: &Penalty| {
            i128::from(if it.constraint.level().is_none() { it.degree } else { it.cost })
        };
        Amount(penalties.iter().map(amount).sum(), self.is_change)
    }

    /// The required constraints first, and then the levels in order.
    pub(super) fn by_level(&self) -> Vec<(Option<u32>, Self)> {
        let mut levels = self.split(|it| [it.constraint.level()]);
        levels.sort_unstable_by_key(|it| it.0);
        levels
    }

    /// The part for the required constraints, from its heading on.
    pub(super) fn write_broken(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.is_change, self.penalties().len()) {
            (true, _) => f.write_str("required constraints"),
            (_, 1) => f.write_str("1 required constraint is broken"),
            (_, count) => write!(f, "{count} required constraints are broken"),
        }?;
        self.write_rules(f)
    }

    /// A line for each rule of one level, each after a line break.
    pub(super) fn write_rules(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (rules, most) = (self.by_rule(), if f.alternate() { usize::MAX } else { MOST_RULES });
        for (title, rule) in rules.iter().take(most) {
            let (all @ [first, others @ ..], amount) =
                (rule.penalties(), self.amount(rule.penalties()))
            else {
                continue;
            };
            let (by, place) = (
                if first.constraint.level().is_none() { "by " } else { "" },
                Place(first.constraint.location()),
            );
            if others.is_empty() {
                write!(f, "\n  {}: {by}{amount} ({place})", first.constraint.title())?;
                continue;
            }
            write!(f, "\n  {title}: {by}{amount}, in {} ({place})", all.len())?;
            for it in all.chunks(1).take(if f.alternate() { usize::MAX } else { 0 }) {
                write!(f, "\n    {}: {by}{}", it[0].constraint.title(), self.amount(it))?;
            }
        }
        match rules.len().saturating_sub(most) {
            0 => Ok(()),
            hidden => write!(f, "\n  and {hidden} more"),
        }
    }
}

impl Display for Score {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.penalties().is_empty() {
            return f.write_str(if self.is_change {
                "no rule is affected"
            } else {
                "nothing is broken, and nothing costs"
            });
        }
        for (place, (level, part)) in self.by_level().iter().enumerate() {
            f.write_str(if place == 0 { "" } else { "\n" })?;
            match level {
                None => part.write_broken(f)?,
                Some(level) => {
                    write!(f, "level {level} costs {}", self.amount(part.penalties()))?;
                    part.write_rules(f)?;
                }
            }
        }
        Ok(())
    }
}

debug_as_display!(Score);

/// As in `Amy's hours (required, src/main.rs:14) is broken by 6`.
impl Display for Penalty {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { constraint, degree, cost, .. } = self;
        match (constraint.level(), degree) {
            (None, ..0) => write!(f, "{constraint} is mended by {}", -degree),
            (None, _) => write!(f, "{constraint} is broken by {degree}"),
            (Some(_), _) => write!(f, "{constraint} costs {cost}"),
        }
    }
}
