//! From a problem to its rows.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::diagram::{Diagrams, Outlet};
use super::forms::Forms;
use super::machines::{Machines, Rule};
use super::reading::{Charge, Piece, Reader};
use super::{BANNED, Cell, Curve, Decomposition, MOST_LANES, Row, Uses, finding};
use crate::analysis::Structure;
use crate::budget::{Budget, Stopped};
use crate::model::{Entry, Problem, Rank, Ranking, Role};

/// The rest may have one in so many of the problem's operands.
const REST: u64 = 4;
/// The lightest step of a rank, and of a violation, weighs so many of the heaviest of the next. Beyond so many ranks, one number cannot tell them apart.
const PRECEDENCE: f64 = 4.0;
const MOST_RANKS: usize = 6;
/// The most that a cell may change the first resource by, and the most cells of a row times its resources.
const MOST_SHIFT: i64 = 32;
const MOST_LIMITS: usize = 1 << 21;
/// The most work of reading, which bounds its memory too: a constant, and so much for each operand. Rosters take up to 5.
const WORK: (u64, u64) = (2_000_000, 8);

/// A row before its diagram is built. Its resources are given by their sums.
#[derive(Default)]
struct Outline {
    rules: Vec<(Rule, Outlet)>,
    resources: Vec<(u32, Curve)>,
}

impl Decomposition {
    /// If the problem has costs, and rows that hold most of its constraints.
    pub fn read(
        problem: &Problem,
        structure: &Structure,
        ranking: Ranking,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stopped> {
        let start = budget.spent();
        let rows = problem
            .iter()
            .any(|it| it.level > 0)
            .then(|| finding::rows(problem, structure, budget));
        let read = |rows: Vec<Vec<u32>>, budget: &mut Budget| {
            // If the diagrams grow too large, the wider rules become resources.
            for widest in [finding::WIDEST as u32, 6, 3] {
                let (reader, rest) = sort(problem, (structure, ranking), (&rows, widest), budget)?;
                let outcome = assemble(reader, (problem, structure), (&rows, rest, ranking));
                if outcome.is_some() {
                    return outcome;
                }
            }
            None
        };
        let work = WORK.0 + WORK.1 * problem.size();
        let outcome = rows.flatten().and_then(|rows| budget.within(work, |it| read(rows, it)));
        if outcome.is_none() && budget.is_overdue(start) { Err(Stopped) } else { Ok(outcome) }
    }
}

/// Reads all the entries, and gives those that are left over too.
fn sort<'a>(
    problem: &'a Problem,
    (structure, ranking): (&'a Structure, Ranking),
    (rows, widest): (&[Vec<u32>], u32),
    budget: &'a mut Budget,
) -> Option<(Reader<'a>, Vec<Arc<Entry>>)> {
    let (forms, mut machines) = (
        Forms::new(problem, structure, rows.iter().flatten().copied(), budget),
        Machines::default(),
    );
    (machines.places, machines.widest) = (vec![(0, 0); structure.decisions.len()], widest);
    for (row, cells) in (0..).zip(rows) {
        (0..).zip(cells).for_each(|(place, &cell)| machines.places[cell as usize] = (row, place));
    }
    let (pieces, homes, functions) = Default::default();
    let mut reader = Reader { forms, machines, pieces, homes, functions };
    let (mut rest, mut size) = (Vec::new(), 0);
    for entry in problem.iter() {
        let (slot, before) = (entry.id().slot, reader.pieces.len());
        let form = match structure.definitions.get(&slot) {
            Some(definition) => reader.forms.is_defined(definition.var),
            None => reader.forms.of(&entry.formula),
        };
        let charge = (entry.level > 0).then(|| ranking.place(slot, entry));
        let charge = charge.map(|(rank, weight)| {
            (rank, weight as f64 * if entry.role == Role::Minimize { 1.0 } else { -1.0 })
        });
        if form.and_then(|it| reader.read(it, charge, 0)).is_none() {
            reader.pieces.truncate(before);
            rest.push(entry.clone());
            size += entry.formula.size()
                + entry
                    .formula
                    .shared()
                    .map(|it| it.formula.size() / u64::from(problem.users(it).max(1)))
                    .sum::<u64>();
        }
        reader.forms.proceed().filter(|()| REST * size <= problem.size())?;
    }
    Some((reader, rest))
}

/// What a unit of each rank weighs, where the lightest step of the weakest is 1, and what a violation does.
fn factors(
    reader: &Reader,
    rest: impl Iterator<Item = (Rank, f64)>,
) -> Option<(BTreeMap<Rank, f64>, f64)> {
    let step = |(piece, charge): &(Piece, Charge)| {
        let ((rank, weight), width) = ((*charge)?, |(low, high): (i64, i64)| (high - low) as f64);
        let size = match piece {
            Piece::Unary(term) => width(reader.forms.range(term.table)),
            Piece::Rule(rule) => width(rule.machine.range),
            Piece::Function(sum, values) => {
                let steps = values.windows(2).map(|it| it[0].abs_diff(it[1]));
                steps.max()? as f64 * reader.homes[sum].as_ref()?.stride as f64
            }
        };
        Some((rank, weight.abs(), weight.abs() * size)).filter(|it| it.2 > 0.0)
    };
    let mut ranges = BTreeMap::new();
    for (rank, weight, step) in
        reader.pieces.iter().filter_map(step).chain(rest.map(|it| (it.0, it.1, it.1)))
    {
        let (unit, least, most) = ranges.entry(rank).or_insert((weight, step, step));
        (*unit, *least, *most) = (weight.min(*unit), step.min(*least), step.max(*most));
    }
    let (mut factors, mut lightest) = (BTreeMap::new(), 1.0);
    for (&rank, &(unit, least, most)) in ranges.iter().rev() {
        // Not even a part of a step is to be given up for a weaker rank.
        let least = if factors.is_empty() { least } else { unit };
        factors.insert(rank, lightest / least);
        lightest *= PRECEDENCE * most / least;
    }
    ((1..=MOST_RANKS).contains(&factors.len()) && lightest < 1e15).then_some((factors, lightest))
}

fn assemble(
    mut reader: Reader,
    (problem, structure): (&Problem, &Structure),
    (rows, rest, ranking): (&[Vec<u32>], Vec<Arc<Entry>>, Ranking),
) -> Option<Decomposition> {
    let weights = rest.iter().filter(|it| it.level > 0).map(|it| ranking.place(it.id().slot, it));
    let (factors, penalty) = factors(&reader, weights.map(|it| (it.0, it.1 as f64)))?;
    let weight =
        |charge: Charge| charge.map(|(rank, weight)| weight * factors.get(&rank).unwrap_or(&0.0));
    let charge = |prices: &mut [f32], values: &[i64], weight: Option<f64>| match weight {
        None => prices.iter_mut().zip(values).filter(|it| *it.1 == 0).for_each(|it| *it.0 = BANNED),
        Some(weight) => {
            // Only differences matter, and small numbers keep more of them.
            let least = values.iter().map(|&it| weight * it as f64).fold(f64::MAX, f64::min);
            prices
                .iter_mut()
                .zip(values)
                .for_each(|(price, &it)| *price += (weight * it as f64 - least) as f32);
        }
    };
    let Reader { forms, machines, pieces, homes, .. } = &mut reader;
    let mut prices = Vec::from_iter(forms.values.iter().map(|it| Box::from(vec![0.0; it.len()])));
    let (mut outlines, mut costs) =
        (Vec::from_iter(rows.iter().map(|_| Outline::default())), BTreeMap::<_, Box<[f32]>>::new());
    for (piece, own) in std::mem::take(pieces) {
        match piece {
            Piece::Unary(term) => {
                charge(&mut prices[term.cell as usize], &forms.tables[term.table], weight(own))
            }
            Piece::Rule(rule) => {
                let outlet =
                    weight(own).map_or(Outlet::None, |it| Outlet::Cost((it as f32).to_bits()));
                outlines[rule.row as usize].rules.push((rule, outlet));
            }
            Piece::Function(sum, values) => {
                charge(
                    costs.entry(sum).or_insert_with(|| vec![0.0; values.len()].into()),
                    &values,
                    weight(own),
                );
                forms.work += values.len() as u64 / 16;
                forms.proceed()?;
            }
        }
    }
    let (mut links, mut linked) = (Vec::new(), vec![Vec::new(); prices.len()]);
    for (sum, costs) in costs.into_iter().filter(|it| it.1.iter().any(|&it| it != 0.0)) {
        forms.proceed()?;
        let (home, terms) = (homes[&sum].as_ref()?, &forms.sums[sum].terms);
        forms.work += (costs.len() + terms.len()) as u64 / 4;
        let curve = Curve::new(
            home.range.0 as i32,
            costs,
            home.stride as f32,
            if home.row.is_some() { BANNED } else { penalty as f32 },
        )?;
        let end = [home.range.0, home.range.1]
            .iter()
            .position(|&it| curve.allowed == (it as i32, it as i32));
        if let Some(end) = end.filter(|_| home.rules.is_empty()) {
            // It leaves each cell only the options at that end.
            for term in terms {
                let (low, high) = forms.range(term.table);
                let options =
                    prices[term.cell as usize].iter_mut().zip(&**forms.tables[term.table]);
                options.filter(|it| *it.1 != [low, high][end]).for_each(|it| *it.0 = BANNED);
            }
        } else if let Some(row) = home.row {
            outlines[row as usize].resources.push((sum, curve));
        } else {
            terms
                .iter()
                .for_each(|it| linked[it.cell as usize].push((links.len() as u32, it.table)));
            links.push(curve);
        }
    }

    let (is_in_rest, mut diagrams, mut known) =
        (variables_of(problem, structure, &rest), Diagrams::default(), FxHashMap::default());
    let mut done = Vec::with_capacity(rows.len());
    for (cells, Outline { mut rules, mut resources }) in rows.iter().zip(outlines) {
        // Multipliers serve worst where a total has to lie between two close limits.
        let merit = |(sum, curve): &(u32, Curve)| {
            let home = homes[sum].as_ref().filter(|it| it.stride <= MOST_SHIFT)?;
            let (length, (low, high)) =
                (forms.sums[*sum].terms.len() + home.rules.len(), home.range);
            Some((
                2 * length > cells.len(),
                !curve.is_flat || low < curve.allowed.0.into() && high > curve.allowed.1.into(),
                high - low,
            ))
        };
        match (0..resources.len()).filter_map(|it| Some((merit(&resources[it])?, it))).max() {
            Some((_, first)) => resources.swap(0, first),
            None => resources.insert(0, (u32::MAX, Curve::new(0, [0.0].into(), 1.0, BANNED)?)),
        }
        let (mut shifts, mut used) = (vec![None; cells.len()], vec![Vec::new(); cells.len()]);
        for (number, (sum, _)) in (0..).zip(&resources).filter(|it| it.1.0 != u32::MAX) {
            for term in &forms.sums[*sum].terms {
                let place = machines.places[term.cell as usize].1 as usize;
                if number == 0 {
                    shifts[place] = Some(term.table)
                } else {
                    used[place].push((number, term.table))
                }
            }
            rules.extend(
                homes[sum]
                    .as_ref()?
                    .rules
                    .iter()
                    .map(|(by, rule)| (rule.clone(), Outlet::Resource(number, *by as i32))),
            );
        }
        let sizes = Vec::from_iter(cells.iter().map(|&it| forms.values[it as usize].len()));
        let layers = diagrams.build((forms, machines), rules, shifts.into_iter().zip(sizes))?;
        (cells.len() * resources.len() <= MOST_LIMITS).then_some(())?;
        let cell = |((&cell, layer), used): ((&u32, _), _)| {
            let (decision, values) =
                (structure.decisions[cell as usize].clone(), forms.values[cell as usize].clone());
            let [resources, links] =
                [used, std::mem::take(&mut linked[cell as usize])].map(|tables: Vec<_>| {
                    forms.work += 2 + tables.len() as u64 / 8;
                    Arc::clone(
                        known
                            .entry((values.len(), tables))
                            .or_insert_with_key(|it| Arc::new(uses(forms, it))),
                    )
                });
            let is_in_rest = decision.variables().iter().any(|&it| is_in_rest[it as usize]);
            Cell {
                decision,
                values,
                prices: std::mem::take(&mut prices[cell as usize]),
                layer,
                resources,
                links,
                is_in_rest,
            }
        };
        done.push(Row {
            cells: cells.iter().zip(layers).zip(used).map(cell).collect(),
            resources: resources.into_iter().map(|it| it.1).collect(),
        });
    }

    let reach = |cell: &Cell| {
        let shifts = || cell.layer.letters.iter().map(|it| it.shift);
        shifts().max().unwrap_or(0).abs_diff(shifts().min().unwrap_or(0)) as usize
    };
    let reach = done
        .iter()
        .flat_map(|it| &it.cells)
        .map(reach)
        .max()
        .filter(|&it| it <= 4 * MOST_SHIFT as usize)?;
    let nodes = done.iter().map(Row::nodes).max()?;
    (nodes * (16 + 4 * reach) <= MOST_LANES).then_some(())?;
    let is_whole =
        rest.is_empty() && rows.iter().map(Vec::len).sum::<usize>() == structure.decisions.len();
    let entries = Vec::from_iter(
        structure.definitions.keys().map(|&it| problem.entry(it).clone()).chain(rest),
    );
    Some(Decomposition {
        rows: done,
        links,
        factors: factors.into_iter().map(|it| (it.0, it.1 as f32)).collect(),
        penalty: penalty as f32,
        reach,
        rest: (!entries.is_empty())
            .then(|| (problem.excerpt(entries, &[]), structure.definitions.clone())),
        is_whole,
    })
}

/// Whether some entries depend on each variable, also by way of definitions.
fn variables_of(problem: &Problem, structure: &Structure, entries: &[Arc<Entry>]) -> Vec<bool> {
    let slots: FxHashMap<_, _> =
        structure.definitions.iter().map(|(&slot, it)| (it.var, slot)).collect();
    let (mut is_read, mut open) = (vec![false; problem.variable_count()], Vec::from_iter(entries));
    while let Some(entry) = open.pop() {
        let new =
            entry.variables().filter(|&it| !std::mem::replace(&mut is_read[it as usize], true));
        open.extend(new.filter_map(|var| Some(problem.entry(*slots.get(&var)?))));
    }
    is_read
}

fn uses(forms: &Forms, (options, tables): &(usize, Vec<(u32, u32)>)) -> Uses {
    let (mut starts, mut amounts) = (vec![0], Vec::new());
    for option in 0..*options {
        amounts.extend(
            tables
                .iter()
                .map(|&(sum, table)| (sum, forms.tables[table][option] as i32))
                .filter(|it| it.1 != 0),
        );
        starts.push(amounts.len() as u32);
    }
    let ranges = tables
        .iter()
        .map(|&(sum, table)| (sum, forms.range(table).0 as i32, forms.range(table).1 as i32));
    Uses { starts: starts.into(), amounts: amounts.into(), ranges: ranges.collect() }
}
