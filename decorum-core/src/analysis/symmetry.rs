//! The things that may be interchangeable, such as the rounds of a league, its teams, or the people of a roster.
//!
//! A *dimension* is a number of things. Every index of an array that has that many values is taken to stand for them, and so are
//! the values of an array that has that many. Exchanging two things in all these roles mostly keeps the rules that are alike for
//! all of them, however tight those are. It is only a guess, and each such move is priced like any other.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Structure;
use crate::model::{Operand, Problem, VarId};

/// The most things that are the values of a variable, and the most variables that are searched for pairs.
const MOST_VALUES: u64 = 256;
const MOST_PAIRS: usize = 2048;
/// Finding them cannot be stopped, so it is not tried with more variables, arrays or operands than these. Only so many arrays are searched for pairs.
const MOST_VARIABLES: usize = 20_000;
const MOST_ARRAYS: usize = 64;
const MOST_OPERANDS: u64 = 200_000;
const PAIRED_ARRAYS: usize = 3;
/// The role of the values, after those of the indices.
pub(crate) const VALUES: usize = 7;

type Indices = SmallVec<[u32; 3]>;

#[derive(Clone)]
struct Array {
    variables: Vec<u32>,
    /// The size of each index.
    sizes: Indices,
    /// Its least value, and how many there are from that on if they are few.
    values: (i64, u32),
    /// Whether its first two indices are a pair without an order.
    is_of_pairs: bool,
    places: FxHashMap<Indices, u32>,
}

/// The exchange of two of so many things, in the roles whose bits are set.
#[derive(Clone, Copy)]
pub(crate) struct Transposition {
    pub size: u32,
    pub things: [u32; 2],
    pub roles: u8,
}

impl Transposition {
    fn apply(self, role: usize, size: u32, thing: u32) -> u32 {
        let place = self
            .things
            .iter()
            .position(|&it| it == thing && size == self.size && self.roles >> role & 1 == 1);
        place.map_or(thing, |it| self.things[1 - it])
    }
}

#[derive(Clone, Default)]
pub(crate) struct Symmetry {
    arrays: Vec<Array>,
    /// The array and the indices of each variable.
    places: Vec<Option<(u32, Indices)>>,
}

impl Symmetry {
    /// It reads the indices off the names, as `model!` writes them.
    pub fn find(problem: &Problem, structure: &Structure) -> Self {
        // An exchange would leave the times of a schedule behind.
        if problem.variable_count() > MOST_VARIABLES || !structure.times.is_empty() {
            return Self::default();
        }
        let mut named = BTreeMap::<_, Vec<_>>::new();
        for var in problem.names().ids().into_iter().map(VarId::index) {
            let label = problem.names().label(var);
            let mut parts = label.name.split('[');
            let (stem, indices) = (
                parts.next().filter(|_| label.name.ends_with(']')),
                SmallVec::<[_; 3]>::from_iter(parts),
            );
            if structure.variables[var as usize].stop.is_none()
                && label.part.is_none()
                && indices.len() < VALUES
            {
                named
                    .entry((label.location, stem, indices.len()))
                    .or_default()
                    .push((var, indices));
            }
        }
        let mut symmetry =
            Self { arrays: Vec::new(), places: vec![None; problem.variable_count()] };
        for ((.., count), members) in named {
            let variables = Vec::from_iter(members.iter().map(|it| it.0));
            if variables.len() < 2
                || symmetry.arrays.len() == MOST_ARRAYS
                || variables.iter().all(|&it| structure.variables[it as usize].decision.is_none())
            {
                continue;
            }
            let bounds = variables.iter().filter_map(|&it| problem.domain(it).bounds());
            let (low, high) =
                bounds.fold((i64::MAX, i64::MIN), |all, it| (all.0.min(it.0), all.1.max(it.1)));
            let values = (
                low,
                if (2..MOST_VALUES).contains(&high.abs_diff(low)) {
                    (high - low) as u32 + 1
                } else {
                    0
                },
            );
            let may_pair = count < 2
                && symmetry.arrays.len() < PAIRED_ARRAYS
                && problem.size() <= MOST_OPERANDS;
            let pairs = if may_pair { pairs(problem, &variables, values.1) } else { None };
            let is_of_pairs = pairs.is_some();
            let indices = pairs.unwrap_or_else(|| {
                let mut numbers = vec![FxHashMap::<&str, u32>::default(); count];
                members
                    .iter()
                    .map(|it| {
                        it.1.iter()
                            .zip(&mut numbers)
                            .map(|(text, known)| number_of(text, known))
                            .collect()
                    })
                    .collect()
            });
            let size = |axis: usize| {
                indices.iter().map(|it| it[axis].saturating_add(1)).max().unwrap_or(0)
            };
            let mut sizes = Indices::from_iter((0..indices[0].len()).map(size));
            if is_of_pairs {
                (sizes[0], sizes[2]) = (sizes[1], 0);
            }
            let places = indices.iter().cloned().zip(variables.iter().copied()).collect();
            for (&var, own) in variables.iter().zip(indices) {
                symmetry.places[var as usize] = Some((symmetry.arrays.len() as u32, own));
            }
            symmetry.arrays.push(Array { variables, sizes, values, is_of_pairs, places });
        }
        symmetry
    }

    pub fn is_empty(&self) -> bool {
        self.arrays.is_empty()
    }

    /// Whether things meet each other: an array has three roles, and two of them have one dimension.
    pub fn is_league(&self) -> bool {
        self.arrays.iter().any(|Array { sizes, values, .. }| {
            let roles = Vec::from_iter(sizes.iter().chain([&values.1]).filter(|&&it| it > 3));
            roles.len() == 3 && (roles[0] == roles[1] || roles[..2].contains(&roles[2]))
        })
    }

    /// A variable's roles at a value: each with its dimension, and the thing that it stands for there. An index has none if all that
    /// it could do is to swap two variables.
    pub fn roles(&self, var: u32, value: i64) -> SmallVec<[(usize, u32, u32); 4]> {
        let Some((array, indices)) = &self.places[var as usize] else { return SmallVec::new() };
        let Array { sizes, values: (low, count), .. } = &self.arrays[*array as usize];
        let is_shared = |size: u32| {
            sizes.len() > 1
                || self
                    .arrays
                    .iter()
                    .filter(|it| it.sizes.contains(&size) || it.values.1 == size)
                    .count()
                    > 1
        };
        let of_indices = sizes
            .iter()
            .zip(indices)
            .enumerate()
            .map(|(role, (&size, &thing))| (role, size, thing));
        of_indices
            .filter(|it| it.1 > 1 && is_shared(it.1))
            .chain((*count > 0).then(|| (VALUES, *count, (value - low) as u32)))
            .collect()
    }

    /// The variable that takes the place of one, and the value that it has in place of one of that.
    pub fn image(&self, swap: Transposition, var: u32, value: i64) -> Option<(u32, i64)> {
        let (array, indices) = self.places[var as usize].as_ref()?;
        let Array { sizes, values: (low, count), is_of_pairs, places, .. } =
            &self.arrays[*array as usize];
        let mut theirs = Indices::from_iter(
            indices
                .iter()
                .zip(sizes)
                .enumerate()
                .map(|(role, (&thing, &size))| swap.apply(role, size, thing)),
        );
        if *is_of_pairs {
            theirs[..2].sort_unstable();
        }
        let value = if *count > 0 {
            low + i64::from(swap.apply(VALUES, *count, (value - low) as u32))
        } else {
            value
        };
        Some((if theirs == *indices { var } else { *places.get(&theirs)? }, value))
    }

    /// The variables of the arrays that have a dimension.
    pub fn concerned(&self, size: u32) -> impl Iterator<Item = &[u32]> {
        self.arrays
            .iter()
            .filter(move |it| it.sizes.contains(&size) || it.values.1 == size)
            .map(|it| &it.variables[..])
    }

    /// The variable whose index in a role is so much higher.
    pub fn beside(&self, var: u32, role: usize, step: i32) -> Option<u32> {
        let (array, mut indices) = self.places[var as usize].clone()?;
        *indices.get_mut(role)? = indices.get(role)?.checked_add_signed(step)?;
        self.arrays[array as usize].places.get(&indices).copied()
    }
}

/// An index that is a number is that, and any other is numbered when it first comes.
fn number_of<'a>(text: &'a str, known: &mut FxHashMap<&'a str, u32>) -> u32 {
    let next = known.len() as u32;
    text.trim_end_matches(']').parse().unwrap_or_else(|_| *known.entry(text).or_insert(next))
}

/// The indices of variables that are like the matches of a league. Each is in two *lines*: sets that a required constraint is on, and that have about
/// one variable for each value. So its indices are those two, and how many before it have the same.
fn pairs(problem: &Problem, variables: &[u32], values: u32) -> Option<Vec<Indices>> {
    (variables.len() <= MOST_PAIRS && variables.len() > values as usize && values > 0)
        .then_some(())?;
    let (mut lines, mut seen) = (Vec::new(), FxHashSet::default());
    let mut note = |vars: &mut dyn Iterator<Item = u32>| {
        let line: Option<Vec<_>> =
            vars.take(4 * values as usize).map(|it| variables.binary_search(&it).ok()).collect();
        lines.extend(line.filter(|it| {
            it.len() > 2 && (values as usize).checked_sub(it.len()).is_some_and(|spare| spare <= 2)
        }));
    };
    for formula in problem.iter().filter(|it| it.level == 0).map(|it| &it.formula) {
        let Some(keys) = formula.shared().find(|it| it.group().is_some()) else {
            if formula.operands().nth(values as usize - 2).is_some() {
                note(&mut formula.variables().into_iter());
            }
            continue;
        };
        if !seen.insert(keys.id) {
            continue;
        }
        // The items with the same constants in their keys.
        let mut by_constants = BTreeMap::<_, Vec<_>>::new();
        for row in
            (0..keys.members().len().min(2 * variables.len() + 1) as u32).map(|it| keys.row(it))
        {
            let constants = SmallVec::<[_; 5]>::from_iter(row.iter().map(|it| it.as_constant()));
            by_constants
                .entry(constants)
                .or_default()
                .extend(row.iter().copied().filter_map(Operand::as_var));
        }
        by_constants.into_values().for_each(|it| note(&mut it.into_iter()));
    }
    lines.iter_mut().for_each(|it| it.sort_unstable());
    lines.sort_unstable();
    lines.dedup();
    let (mut indices, mut counts) =
        (vec![Indices::new(); variables.len()], FxHashMap::<_, u32>::default());
    (0..)
        .zip(&lines)
        .for_each(|(number, line)| line.iter().for_each(|&it| indices[it].push(number)));
    for own in &mut indices {
        let &[first, second] = &own[..] else { return None };
        own.push(*counts.entry((first, second)).and_modify(|it| *it += 1).or_default());
    }
    Some(indices)
}
