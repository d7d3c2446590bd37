//! From the required constraints to a shop. A constraint is *absorbed* if the shop says all that it does.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::symbolic::{Affine, Scope, Symbols, Term};
use super::{LONGEST, Lag, NEVER, Resource, Rest, Shop, Use};
use crate::analysis::{Decision, Structure, as_conditional};
use crate::budget::{Budget, Stopped};
use crate::model::{Comparison, Formula, Global, IntSet, Op, Operand, Problem, Ranking};

/// The most cells of a table.
const MOST_CELLS: usize = 4096;
/// A variable with more values, in an equation with a start, is a time too.
const WIDE: u128 = 64;

/// One of the tasks of a `no_overlap` or a `cumulative`, with its cells that take time. Its table is on decisions.
#[derive(Clone, PartialEq)]
pub(super) struct Booking {
    pub start: Option<u32>,
    pub releaser: Option<u32>,
    pub decisions: SmallVec<[u32; 2]>,
    pub stays: SmallVec<[(usize, Use); 1]>,
}

/// A precedence, between variables or else the origin.
pub(super) struct Arrow {
    pub ends: [Option<u32>; 2],
    pub decisions: SmallVec<[u32; 2]>,
    pub lags: SmallVec<[Lag; 1]>,
}

/// What an absorbed constraint is made of.
pub(super) enum Part {
    Resource(Resource, Vec<Booking>),
    Arrow(Arrow),
    Window(u32, IntSet),
    /// Whether each option of a decision is allowed.
    Options(u32, SmallVec<[bool; 1]>),
}

pub(super) struct Reader<'a> {
    pub symbols: Symbols<'a>,
    pub shop: Shop,
    /// The task of each time, and the choice of each decision, that is in the shop.
    pub tasks: FxHashMap<u32, u32>,
    pub choices: FxHashMap<u32, u32>,
    pub is_absorbed: Vec<bool>,
    /// Those of each resource.
    pub bookings: Vec<Vec<Booking>>,
}

impl Shop {
    /// There is none if no resource is required and understood. It begins again after a stop.
    pub fn read(
        problem: &Problem,
        structure: &Structure,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<Option<(Self, Rest)>, Stopped> {
        if structure.resources.is_empty() {
            return Ok(None);
        }
        let (mut reader, start) = (Reader::new(problem, structure), budget.spent());
        let mut parts = Vec::new();
        for entry in problem.iter().filter(|it| it.level == 0) {
            let (slot, before) = (entry.id().slot, parts.len());
            let defined = structure.definitions.get(&slot).map(|it| it.var);
            let defined = defined.filter(|var| reader.symbols.definitions.contains_key(var));
            let mut is_read = defined.is_none();
            for &conjunct in conjuncts(&entry.formula) {
                is_read = is_read
                    && reader.read(Term(&entry.formula, conjunct), slot, &mut parts).is_some();
                budget.spend(1 + reader.symbols.work.take() / 2);
                if budget.is_overdue(start) {
                    return Err(Stopped);
                }
            }
            reader.is_absorbed[slot as usize] = is_read;
            parts.truncate(if is_read { parts.len() } else { before });
            parts.extend(
                defined
                    .into_iter()
                    .flat_map(|var| reader.domain(Term(&entry.formula, Operand::Var(var))))
                    .map(|it| (slot, it)),
            );
        }
        let shop = reader.assemble(parts).map(|()| reader.finish(ranking));
        budget.spend(problem.size() / 4);
        Ok(shop)
    }
}

fn conjuncts(formula: &Formula) -> &[Operand] {
    if let Some(Op::And(parts)) = formula.op(formula.root) {
        parts
    } else {
        std::slice::from_ref(&formula.root)
    }
}

impl<'a> Reader<'a> {
    fn new(problem: &'a Problem, structure: &'a Structure) -> Self {
        let mut is_time =
            Vec::from_iter(structure.variables.iter().map(|it| it.is_time || !it.tasks.is_empty()));
        let mut definitions = FxHashMap::default();
        for (&slot, definition) in &structure.definitions {
            if structure.variables[definition.var as usize].tasks.is_empty() {
                definitions.insert(definition.var, (slot, definition));
                continue;
            }
            for var in
                problem.entry(slot).variables().filter(|&it| problem.domain(it).size() > WIDE)
            {
                is_time[var as usize] |= structure.variables[var as usize].decision.is_some();
            }
        }
        let (values, work) = (vec![0; structure.decisions.len()], Cell::new(0));
        Self {
            symbols: Symbols { problem, structure, is_time, definitions, values, work },
            shop: Shop::default(),
            tasks: FxHashMap::default(),
            choices: FxHashMap::default(),
            is_absorbed: vec![false; problem.slot_count()],
            bookings: Vec::new(),
        }
    }

    /// The values of a decision.
    pub fn options(&self, decision: u32) -> IntSet {
        match &self.symbols.structure.decisions[decision as usize] {
            &Decision::Single(var) => self.symbols.problem.domain(var).clone(),
            Decision::OneOf { members, is_optional, .. } => {
                IntSet::range(0, members.len() as i64 - i64::from(!is_optional))
            }
        }
    }

    /// A function of each combination of some decisions' values, with the first changing fastest. It passes over those
    /// in which a decision has another value than it must.
    pub fn tabulate<T>(
        &mut self,
        decisions: &[u32],
        must: Option<(u32, i64)>,
        mut of: impl FnMut(&mut Self, usize) -> Option<T>,
    ) -> Option<SmallVec<[T; 1]>> {
        let options: SmallVec<[_; 2]> = decisions.iter().map(|&it| self.options(it)).collect();
        let count = options.iter().map(IntSet::size).fold(1, u128::saturating_mul);
        (count <= MOST_CELLS as u128).then_some(())?;
        if let (Some((decision, value)), [options]) = (must, &options[..])
            && decisions == [decision]
        {
            self.symbols.values[decision as usize] = value;
            let below = options
                .ranges()
                .iter()
                .take_while(|it| it.0 < value)
                .map(|it| it.1.min(value - 1) - it.0 + 1);
            return options
                .contains(value)
                .then(|| of(self, below.sum::<i64>() as usize))
                .into_iter()
                .collect();
        }
        let (mut cells, mut values) = (SmallVec::new(), SmallVec::<[i64; 2]>::new());
        values.extend(options.iter().map(|it| it.fit(i64::MIN)));
        for cell in 0..count as usize {
            decisions
                .iter()
                .zip(&values)
                .for_each(|(&it, &value)| self.symbols.values[it as usize] = value);
            if must.is_none_or(|(decision, value)| self.symbols.values[decision as usize] == value)
            {
                cells.push(of(self, cell)?);
            }
            for (value, options) in values.iter_mut().zip(&options) {
                let next = value.checked_add(1).and_then(|it| options.at_or_above(it));
                *value = next.unwrap_or_else(|| options.fit(i64::MIN));
                if next.is_some() {
                    break;
                }
            }
        }
        Some(cells)
    }

    fn read(
        &mut self,
        term @ Term(formula, root): Term<'a>,
        slot: u32,
        parts: &mut Vec<(u32, Part)>,
    ) -> Option<()> {
        let is_time = |var: u32| self.symbols.is_time[var as usize];
        let part = match formula.op(root) {
            Some(Op::Global(global @ (Global::NoOverlap(_) | Global::Cumulative), operands)) => {
                self.resource(formula, global, operands, slot)?
            }
            Some(Op::In(Operand::Var(var), values)) if is_time(*var) => {
                Part::Window(*var, values.clone())
            }
            Some(&Op::Compare(
                Comparison::NotEqual,
                [Operand::Var(var), Operand::Const(value)],
            )) if is_time(var) => Part::Window(var, IntSet::range(value, value).complement()),
            Some(
                &(Op::Compare(Comparison::LessOrEqual, [low @ Operand::Node(_), high])
                | Op::Compare(Comparison::GreaterOrEqual, [high, low @ Operand::Node(_)])),
            ) if matches!(formula.op(low), Some(Op::Max(_) | Op::Shared(_))) => {
                for low in self.symbols.maximands(Term(formula, low)) {
                    let (high, scope) =
                        (Term(formula, high), self.symbols.scope([low, Term(formula, high)])?);
                    let excess = |it: &Symbols<'a>| it.value(low)?.plus(-1, &it.value(high)?);
                    parts.extend(self.arrow(&scope, excess)?.map(|it| (slot, it)));
                }
                return Some(());
            }
            _ => match self.symbols.scope([term])? {
                Scope { decisions, times, .. } if times.is_empty() => {
                    let holds =
                        |it: &mut Self, _| Some(it.symbols.value(term)?.as_constant()? != 0);
                    match (self.tabulate(&decisions, None, holds)?, &decisions[..]) {
                        (cells, _) if !cells.contains(&false) => return Some(()),
                        (cells, &[decision]) => Part::Options(decision, cells),
                        _ => return None,
                    }
                }
                scope => {
                    for half in 0..2 {
                        parts.extend(
                            self.arrow(&scope, |it| Some(it.excess(term, true)?[half].clone()))?
                                .map(|it| (slot, it)),
                        );
                    }
                    return Some(());
                }
            },
        };
        parts.push((slot, part));
        Some(())
    }

    /// What it takes for a defined variable to be between its bounds, as far as precedences can say.
    fn domain(&mut self, term: Term<'a>) -> Vec<Part> {
        let (low, high) = self.symbols.known(term.0).bounds(term.1);
        let Some(scope) = self.symbols.scope([term]).filter(|it| !it.times.is_empty()) else {
            return Vec::new();
        };
        let side = |(sign, bound): (i64, i128)| {
            let constant = i64::try_from(bound).ok()?;
            self.arrow(&scope, |it| Affine::of(constant).plus(sign, &it.value(term)?))?
        };
        [(-1, low), (1, -high)].into_iter().filter_map(side).collect()
    }

    /// What it takes for a sum to be at most 0, if anything.
    fn arrow(
        &mut self,
        scope: &Scope,
        excess: impl Fn(&Symbols<'a>) -> Option<Affine<'a>>,
    ) -> Option<Option<Part>> {
        let mut ends = None;
        let lags = self.tabulate(&scope.decisions, None, |reader, _| {
            let mut excess = excess(&reader.symbols)?;
            if let Some(constant) = excess.as_constant() {
                return (constant <= 0).then_some(Lag { plus: NEVER, ..Lag::default() });
            }
            let to =
                excess.times.iter().position(|it| it.1 == -1).map(|it| excess.times.remove(it).0);
            let (from, lag) = reader.lag(excess)?;
            (*ends.get_or_insert([from, to]) == [from, to]).then_some(lag)
        })?;
        Some(ends.map(|ends| match (ends, &lags[..]) {
            ([None, Some(var)], [lag]) => Part::Window(var, IntSet::range(lag.plus, i64::MAX)),
            ([Some(var), None], [lag @ Lag { work: 0, .. }]) => {
                Part::Window(var, IntSet::range(i64::MIN, -lag.plus))
            }
            _ => Part::Arrow(Arrow { ends, decisions: scope.decisions.clone(), lags }),
        }))
    }

    /// A sum as a time, or else the origin, and a lag after that.
    pub fn lag(&mut self, Affine { constant, times, pause }: Affine) -> Option<(Option<u32>, Lag)> {
        let time = match times[..] {
            [] => None,
            [(time, 1)] => Some(time),
            _ => return None,
        };
        let mut lag = Lag { plus: constant, ..Lag::default() };
        if let Some(pause) = pause {
            let calendars = &mut self.shop.calendars;
            let known = calendars.iter().rposition(|it| Arc::ptr_eq(it, pause.breaks));
            (lag.work, lag.calendar) = (pause.work, known.unwrap_or(calendars.len()) as u32);
            calendars.extend(known.is_none().then(|| pause.breaks.clone()));
            (pause.factor == 1 && Some(pause.start) == time).then_some(())?;
        }
        [lag.plus, lag.work]
            .iter()
            .all(|it| (-LONGEST..=LONGEST).contains(it))
            .then_some((time, lag))
    }

    fn resource(
        &mut self,
        formula: &'a Formula,
        global: &Global,
        operands: &[Operand],
        slot: u32,
    ) -> Option<Part> {
        let known = self.symbols.known(formula);
        let constant =
            |it: &Operand| Some(known.bounds(*it)).filter(|it| it.0 == it.1).map(|it| it.0 as i64);
        let (capacity, changeovers) = match global {
            Global::NoOverlap(changeovers) => (None, changeovers.clone()),
            _ => (Some(constant(operands.last()?)?), None),
        };
        operands.iter().all(|&it| !known.is_partial(it)).then_some(())?;
        let (mut taken, mut bookings) = (Vec::new(), Vec::new());
        for (task, number) in operands.chunks_exact(global.task_width()?).zip(0..) {
            let is_changing = changeovers.as_ref().is_some_and(|it| (number as usize) < it.len());
            match [0, 1, 2].map(|part| task.get(part).map_or(Some(1), constant)) {
                [Some(start), Some(length), Some(demand)]
                    if !is_changing && task[0].as_var().is_none() =>
                {
                    taken.extend((length > 0 && demand > 0).then_some((
                        start,
                        start + length,
                        demand,
                    )));
                }
                _ => bookings.push(self.booking(formula, task, number)?),
            }
        }
        // What is there in any case may be too much, which only the formula would tell.
        let mut steps = Vec::from_iter(taken.iter().flat_map(|it| [(it.0, it.2), (it.1, -it.2)]));
        steps.sort_unstable();
        steps
            .iter()
            .try_fold(0, |load, it| Some(load + it.1).filter(|&it| it <= capacity.unwrap_or(1)))?;
        taken.sort_unstable();
        Some(Part::Resource(Resource { slot, capacity, changeovers, taken }, bookings))
    }

    pub fn booking(
        &mut self,
        formula: &'a Formula,
        parts: &[Operand],
        number: u32,
    ) -> Option<Booking> {
        let decisions = self.symbols.scope(parts.iter().map(|&it| Term(formula, it)))?.decisions;
        let start = self.symbols.scope([Term(formula, parts[0])])?.times.first().copied();
        let (must, mut releaser) = (self.condition(formula, parts[1]), None);
        let mut stays = self.tabulate(&decisions, must, |reader, cell| {
            let term = |part: usize| Term(formula, *parts.get(part).unwrap_or(&Operand::Const(1)));
            let (begin, length) = (reader.symbols.value(term(0))?, reader.symbols.length(term(1))?);
            let demand = reader.symbols.value(term(2))?.as_constant()?;
            let ((time, offset), (last, end)) =
                (reader.lag(begin.clone())?, reader.lag(begin.plus(1, &length)?)?);
            let (length, is_held) = (Lag { plus: end.plus - offset.plus, ..end }, last != time);
            let is_plain = match is_held {
                true => end.work == 0 && *releaser.get_or_insert(last?) == last?,
                false => length.plus >= 0 && (end.work == 0 || offset.plus == 0),
            };
            let stay = Use { resource: 0, number, offset: offset.plus, length, demand, is_held };
            (is_plain && offset.work == 0 && time == start).then_some((cell, stay))
        })?;
        stays.retain(|it| (it.1.length.least() > 0 || it.1.is_held) && it.1.demand > 0);
        Some(Booking { start, releaser, decisions, stays })
    }

    /// The value that a decision must have for a length not to be 0, where that is plain to see.
    fn condition(&self, formula: &'a Formula, length: Operand) -> Option<(u32, i64)> {
        let (condition, true, _) = as_conditional(self.symbols.known(formula), length)? else {
            return None;
        };
        let (var, value) = match formula.op(condition) {
            Some(&Op::Compare(Comparison::Equal, [Operand::Var(var), Operand::Const(value)])) => {
                (var, value)
            }
            _ => (condition.as_var()?, 1),
        };
        let (decision, place) = self.symbols.structure.variables[var as usize].decision?;
        match self.symbols.structure.decisions[decision as usize] {
            _ if self.symbols.is_time[var as usize] => None,
            Decision::Single(_) => Some((decision, value)),
            Decision::OneOf { .. } => (value == 1).then_some((decision, place.into())),
        }
    }
}
