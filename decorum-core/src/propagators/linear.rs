//! A weighted sum of amounts, at most a constant. It is bounds consistent, and explains by the
//! sum's meaning (the paper's AC5 style) with no more than the bound needs.

use super::addend::{Addend, Staircase};
use super::{Because, Context, Lead, Propagator, Subscriptions, Wake};
use crate::deductions::{
    Amount, Atom, Conflict, DomainEvent, Domains, Point, Reason, Side, State, Sum,
};
use crate::sorting::Arrange;

/// The tag of the guard. The other tags number the flags, and after them the terms.
const GUARD: u32 = u32::MAX;

/// The slot under which `scanned` is saved.
const SCANNED: u32 = u32::MAX;

/// With more raised amounts than this, what one run prunes after its first few shares one reason.
/// Explaining each by itself would take quadratic time.
const LONG: usize = 256;
const FIRST_FEW: u32 = 4;

/// The prunings of one run so far, and their shared reason once they have one.
#[derive(Default)]
struct TermRun(u32, Option<Reason>);

/// A 0/1 amount of moderate weight. Most sums have nothing else, so it is kept small.
#[derive(Clone, Copy)]
struct Flag {
    atom: Atom,
    weight: u32,
}

#[derive(Clone)]
struct Summand {
    weight: i128,
    /// The most that it can add to the sum.
    reach: i128,
    /// A staircase, if there is one, stands in the place of the amount.
    amount: Amount,
    staircase: Option<Box<Staircase>>,
}

impl Summand {
    fn new(
        domains: &Domains,
        (weight, amount): (i128, Amount),
        staircase: Option<Box<Staircase>>,
    ) -> Self {
        let summand = Self { weight, reach: 0, amount, staircase };
        Self { reach: weight * i128::from(summand.addend().most(&domains.initial())), ..summand }
    }

    #[inline]
    fn addend(&self) -> Addend<'_> {
        self.staircase.as_deref().map_or(Addend::Plain(self.amount), Addend::Steps)
    }
}

#[derive(Clone)]
pub(crate) struct Linear {
    guard: Atom,
    /// Both in descending order of what they can add, so that pruning stops at the first that fits.
    flags: Box<[Flag]>,
    terms: Box<[Summand]>,
    limit: i128,
    /// The limit less the least that the sum can be.
    slack: i128,
    /// The flags before this one are decided.
    scanned: u32,
    /// With less slack than this, there may be something to prune.
    threshold: i128,
    /// The tags of the amounts whose least value is above 0.
    raised: Vec<u32>,
}

impl Linear {
    /// The amounts are those of a normal sum.
    pub fn new(
        domains: &Domains,
        guard: Atom,
        amounts: &[(i128, Amount)],
        mut limit: i128,
    ) -> Self {
        let (mut flags, mut terms) = (Vec::with_capacity(amounts.len()), Vec::new());
        let mut add = |term @ (weight, amount): (i128, Amount),
                       staircase: Option<Box<Staircase>>| {
            match (amount, u32::try_from(weight), &staircase) {
                (Amount::Flag(atom), Ok(weight), None) => flags.push(Flag { atom, weight }),
                _ => terms.push(Summand::new(domains, term, staircase)),
            }
        };
        for group in amounts.chunk_by(|a, b| a.1.variable() == b.1.variable()) {
            let Some((least, staircase)) =
                (group.len() > 1).then(|| Staircase::of(domains, group)).flatten()
            else {
                group.iter().for_each(|&term| add(term, None));
                continue;
            };
            limit -= least;
            if staircase.flags().len() > 1 {
                add((1, group[0].1), Some(Box::new(staircase)));
            } else {
                staircase.flags().for_each(|term| add(term, None));
            }
        }
        flags.arrange_by_key(|flag| !flag.weight);
        terms.arrange_by_key(|term| -term.reach);
        let reaches =
            flags.first().map(|flag| flag.weight.into()).max(terms.first().map(|term| term.reach));
        let (flags, terms, threshold) = (flags.into(), terms.into(), reaches.unwrap_or(0));
        Self { guard, flags, terms, limit, slack: limit, scanned: 0, threshold, raised: Vec::new() }
    }

    /// The weight and the amount that have a tag, which is not the guard's.
    #[inline]
    fn get(&self, tag: u32) -> (i128, Addend<'_>) {
        match self.flags.get(tag as usize) {
            Some(flag) => (flag.weight.into(), Addend::Plain(Amount::Flag(flag.atom))),
            None => {
                let term = &self.terms[tag as usize - self.flags.len()];
                (term.weight, term.addend())
            }
        }
    }

    fn tags(&self) -> std::ops::Range<u32> {
        0..(self.flags.len() + self.terms.len()) as u32
    }

    fn raised_but(&self, tag: u32) -> impl DoubleEndedIterator<Item = (i128, Addend<'_>)> {
        self.raised.iter().filter(move |&&other| other != tag).map(|&other| self.get(other))
    }

    fn recount(&mut self, cx: &mut Context) {
        cx.spend(self.tags().len() / 4);
        (self.slack, self.scanned) = (self.limit, 0);
        self.raised.clear();
        for tag in self.tags() {
            let (weight, amount) = self.get(tag);
            let least = amount.least(cx);
            if least > 0 {
                self.slack -= weight * i128::from(least);
                self.raised.push(tag);
            }
        }
    }

    #[inline]
    fn prune(
        &self,
        atom: Atom,
        tag: u32,
        run: &mut TermRun,
        cx: &mut Context,
    ) -> Result<(), Conflict> {
        if self.raised.len() <= LONG || cx.holds(atom) {
            return cx.set(atom, tag);
        }
        run.0 += 1;
        if run.0 <= FIRST_FEW {
            return cx.set(atom, tag);
        }
        let reason = *run.1.get_or_insert_with(|| {
            cx.spend(self.raised.len());
            let bound = |(_, it): (_, Addend)| it.at_least(cx.domains, it.least(cx).into());
            let atoms: Vec<_> = self.raised_but(GUARD).map(bound).chain([self.guard]).collect();
            cx.keep(atoms)
        });
        cx.set_for(atom, reason)
    }

    /// Fails the guard if the sum is too great, and else clears the flags that no longer fit. It
    /// may run before all events have been heard of, when the slack is merely generous.
    #[inline]
    fn prune_flags(&mut self, cx: &mut Context) -> Result<Wake, Conflict> {
        if self.slack < 0 {
            cx.set(!self.guard, GUARD)?;
        }
        if !cx.holds(self.guard) {
            return Ok(Wake::No);
        }
        let (first, slack) = (self.scanned, self.slack.try_into().unwrap_or(u32::MAX));
        let mut run = TermRun::default();
        while let Some(flag) =
            self.flags.get(self.scanned as usize).filter(|flag| flag.weight > slack)
        {
            if !cx.holds(flag.atom) {
                self.prune(!flag.atom, self.scanned, &mut run, cx)?;
            }
            self.scanned += 1;
        }
        if self.scanned != first {
            cx.spend((self.scanned - first) as usize / 4);
            cx.save(SCANNED, first.into());
        }
        Ok(if self.terms.first().is_some_and(|term| term.reach > self.slack) {
            Wake::Yes
        } else {
            Wake::No
        })
    }
}

impl Propagator for Linear {
    fn subscribe(&self, to: &mut Subscriptions) {
        for tag in self.tags() {
            match self.get(tag).1 {
                Addend::Plain(amount) => to.rise(amount, tag),
                steps => to.side(steps.rising_side(), tag),
            }
        }
        to.atom(self.guard, GUARD);
    }

    fn holds(&self, point: &Point) -> bool {
        let value = |(weight, amount): (i128, Addend)| weight * i128::from(amount.least(point));
        !point.holds(self.guard)
            || self.tags().map(|tag| value(self.get(tag))).sum::<i128>() <= self.limit
    }

    fn inequality(&self) -> Option<(Atom, Sum)> {
        let mut terms = Vec::with_capacity(self.tags().len());
        for tag in self.tags() {
            match self.get(tag) {
                (weight, Addend::Plain(amount)) => terms.push((weight, amount)),
                (_, Addend::Steps(staircase)) => terms.extend(staircase.flags()),
            }
        }
        Some((self.guard, Sum { terms, constant: -self.limit }))
    }

    fn notify(
        &mut self,
        tag: u32,
        event: &DomainEvent,
        cx: &mut Context,
    ) -> Result<Wake, Conflict> {
        // A search undoes this event no later than the guard's failure. If that is retracted at the
        // base, the propagator becomes stale and counts afresh.
        if cx.fails(self.guard) {
            return Ok(Wake::No);
        }
        if let Some(flag) = self.flags.get(tag as usize).filter(|_| !event.side.is_wide()) {
            // Of a small variable it hears only the event that makes the flag true.
            self.slack -= i128::from(flag.weight);
            self.raised.push(tag);
            cx.save(tag << 1 | 1, 1);
        } else if tag != GUARD {
            let (weight, amount) = self.get(tag);
            let old = amount.least_given(cx.domains, event.old);
            let new = amount.least_given(cx.domains, event.new);
            if old == new {
                return Ok(Wake::No);
            }
            self.slack -= weight * i128::from(new - old);
            if old == 0 {
                self.raised.push(tag);
            }
            cx.save(tag << 1 | u32::from(old == 0), new - old);
        }
        if self.slack >= self.threshold {
            Ok(Wake::No)
        } else if cx.domains.level() > 0 {
            self.prune_flags(cx)
        } else if tag == GUARD && !self.terms.is_empty() {
            Ok(Wake::Afresh)
        } else if self.raised.len() > LONG && self.slack >= 0 {
            // One run, and so one reason, serves a whole batch of events.
            Ok(Wake::Yes)
        } else {
            self.prune_flags(cx)
        }
    }

    fn undo(&mut self, slot: u32, saved: u64) {
        if slot == SCANNED {
            self.scanned = saved as u32;
            return;
        }
        self.slack += self.get(slot >> 1).0 * i128::from(saved);
        if slot & 1 == 1 {
            self.raised.pop();
        }
    }

    fn propagate(&mut self, cx: &mut Context) -> Result<(), Conflict> {
        if cx.is_stale() {
            self.recount(cx);
        }
        if self.prune_flags(cx)? == Wake::No {
            return Ok(());
        }
        let terms = self.terms.iter().take_while(|term| term.reach > self.slack);
        let mut run = TermRun::default();
        for (tag, term) in (self.flags.len() as u32..).zip(terms) {
            cx.spend(usize::from(tag % 4 == 0));
            let (least, most) = (term.addend().least(cx), term.addend().most(cx));
            if term.weight * i128::from(most - least) > self.slack {
                let room = if term.weight > self.slack {
                    0
                } else if term.weight == 1 {
                    self.slack
                } else {
                    self.slack / term.weight
                };
                self.prune(
                    term.addend().at_most(cx.domains, i128::from(least) + room),
                    tag,
                    &mut run,
                    cx,
                )?;
            }
        }
        Ok(())
    }

    fn explain(&self, tag: u32, atom: Atom, because: &mut Because) -> Atom {
        let past = because.past;
        let (mut spare, proved) = if tag == GUARD {
            (-self.limit - 1, !self.guard)
        } else {
            because.push(self.guard);
            let (weight, amount) = self.get(tag);
            let refused = match amount {
                Addend::Plain(Amount::Flag(_)) => 1,
                _ => amount.least_given(past.domains, past.domains.normal(!atom).bits()).into(),
            };
            (weight * refused - self.limit - 1, amount.at_most(past.domains, refused - 1))
        };
        because.scratch.clear();
        for (weight, amount) in self.raised_but(tag) {
            let least = amount.least(&past);
            because.scratch.push(least);
            spare += weight * i128::from(least);
        }
        debug_assert!(spare >= 0);
        // What is to spare goes to the latest terms, and never to one that is true in any case.
        for (weight, amount) in self.raised_but(tag).rev() {
            let mut least = i128::from(because.scratch.pop().unwrap_or(0));
            if least > 0 && spare >= weight {
                let firm =
                    amount.least_given(past.domains, past.domains.firm(amount.rising_side()));
                let above = least - i128::from(firm).min(least);
                let cut = if weight * above <= spare { above } else { spare / weight };
                spare -= weight * cut;
                least -= cut;
            }
            if least > 0 {
                because.push(amount.at_least(past.domains, least));
            }
        }
        proved
    }

    fn lead(
        &self,
        tag: u32,
        domains: &Domains,
        pace: &dyn Fn(Side) -> u32,
        given: &mut Vec<Atom>,
    ) -> Option<Lead> {
        // A wide amount is `origin - bound`, with the bound that of its rising side.
        let origin = |amount: Addend| match amount {
            Addend::Plain(Amount::Rise(variable, from)) if variable.is_wide() => {
                Some(i128::from(!from))
            }
            Addend::Plain(Amount::Fall(variable, from)) if variable.is_wide() => {
                Some(i128::from(from))
            }
            _ => None,
        };
        let (unit, follower) = (tag != GUARD).then(|| self.get(tag))?;
        let (place, (_, leader)) = self
            .raised_but(tag)
            .enumerate()
            .filter(|&(_, (weight, amount))| weight == unit && origin(amount).is_some())
            .max_by_key(|(_, (_, amount))| pace(amount.rising_side()))?;
        let mut room = self.limit;
        given.push(self.guard);
        for (_, (weight, amount)) in
            self.raised_but(tag).enumerate().filter(|&(other, _)| other != place)
        {
            let least = amount.least(domains).into();
            room -= weight * least;
            given.push(amount.at_least(domains, least));
        }
        let offset = room.div_euclid(unit) - origin(follower)? - origin(leader)? - 1;
        Some(Lead { side: leader.rising_side(), offset })
    }
}
