//! Integers that are read off one variable.

use super::{Atom, Domains, Side, State, Variable};

/// A quantity that counts from 0. Counting from a variable's own bound keeps every product with a
/// coefficient far inside `i128`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Amount {
    /// 1 if the atom holds, or else 0.
    Flag(Atom),
    /// How far the variable is above its least declared value, which is given.
    Rise(Variable, i64),
    /// How far the variable is below its greatest declared value, which is given.
    Fall(Variable, i64),
}

impl Amount {
    #[inline]
    pub fn variable(self) -> Variable {
        match self {
            Self::Flag(atom) => atom.variable(),
            Self::Rise(variable, _) | Self::Fall(variable, _) => variable,
        }
    }

    /// The side whose events can raise `least`.
    pub fn rising_side(self) -> Side {
        match self {
            Self::Flag(atom) => atom.side(),
            Self::Rise(variable, _) if variable.is_wide() => variable.side().opposite(),
            Self::Rise(variable, _) | Self::Fall(variable, _) => variable.side(),
        }
    }

    #[inline]
    pub fn least(self, state: &impl State) -> u64 {
        match self {
            Self::Flag(atom) => state.holds(atom).into(),
            Self::Rise(variable, from) => state.min(variable).abs_diff(from),
            Self::Fall(variable, from) => state.max(variable).abs_diff(from),
        }
    }

    #[inline]
    pub fn most(self, state: &impl State) -> u64 {
        match self {
            Self::Flag(atom) => (!state.fails(atom)).into(),
            Self::Rise(variable, from) => state.max(variable).abs_diff(from),
            Self::Fall(variable, from) => state.min(variable).abs_diff(from),
        }
    }

    /// What `least` is when the rising side has this state.
    #[inline]
    pub fn least_given(self, domains: &Domains, state: u64) -> u64 {
        self.least(&Only(domains, state))
    }

    /// The most that it can ever be.
    pub fn span(self, domains: &Domains) -> u64 {
        self.most(&domains.initial())
    }

    #[inline]
    pub fn at_most(self, domains: &Domains, limit: i128) -> Atom {
        match self {
            Self::Flag(_) if limit < 0 => Atom::FALSE,
            Self::Flag(_) if limit > 0 => Atom::TRUE,
            Self::Flag(atom) => !atom,
            Self::Rise(variable, from) => domains.at_most(variable, i128::from(from) + limit),
            Self::Fall(variable, from) => domains.at_least(variable, i128::from(from) - limit),
        }
    }

    #[inline]
    pub fn at_least(self, domains: &Domains, limit: i128) -> Atom {
        !self.at_most(domains, limit - 1)
    }

    /// The amount `span - self`.
    pub fn complement(self, domains: &Domains) -> Self {
        match self {
            Self::Flag(atom) if atom.variable() == Atom::TRUE.variable() => self,
            Self::Flag(atom) => Self::Flag(domains.normal(!atom)),
            Self::Rise(variable, _) => Self::Fall(variable, domains.initial().max(variable)),
            Self::Fall(variable, _) => Self::Rise(variable, domains.initial().min(variable)),
        }
    }
}

/// A state for a reader that looks at a single side.
struct Only<'a>(&'a Domains, u64);

impl State for Only<'_> {
    #[inline]
    fn domains(&self) -> &Domains {
        self.0
    }

    #[inline]
    fn get(&self, _: Side) -> u64 {
        self.1
    }
}

/// The integer `offset + scale × amount`, with a positive scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub amount: Amount,
    pub scale: i128,
    pub offset: i128,
}

impl View {
    pub fn constant(value: i128) -> Self {
        Self { amount: Amount::Flag(Atom::FALSE), scale: 1, offset: value }
    }

    pub fn of(domains: &Domains, variable: Variable) -> Self {
        let least = domains.initial().min(variable);
        Self { amount: Amount::Rise(variable, least), scale: 1, offset: least.into() }
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.amount == Amount::Flag(Atom::FALSE)).then_some(self.offset)
    }

    pub fn negated(&self, domains: &Domains) -> Self {
        let offset = -self.max(&domains.initial());
        Self { amount: self.amount.complement(domains), scale: self.scale, offset }
    }

    #[inline]
    pub fn min(&self, state: &impl State) -> i128 {
        self.offset + self.scale * i128::from(self.amount.least(state))
    }

    #[inline]
    pub fn max(&self, state: &impl State) -> i128 {
        self.offset + self.scale * i128::from(self.amount.most(state))
    }

    #[inline]
    pub fn at_most(&self, domains: &Domains, limit: i128) -> Atom {
        let room = limit - self.offset;
        self.amount
            .at_most(domains, if self.scale == 1 { room } else { room.div_euclid(self.scale) })
    }

    #[inline]
    pub fn at_least(&self, domains: &Domains, limit: i128) -> Atom {
        !self.at_most(domains, limit - 1)
    }

    /// The atoms that state its present bounds.
    pub fn bounds(&self, domains: &Domains) -> [Atom; 2] {
        [self.at_least(domains, self.min(domains)), self.at_most(domains, self.max(domains))]
    }
}
