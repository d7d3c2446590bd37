//! A row's decision diagram: the product of its rules' automata, with a layer of arcs for each cell.
//!
//! Rules repeat along a row and from row to row, so a layer is worked out only once for the same states and the same steps.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::forms::Forms;
use super::interner::{Interner, classes};
use super::machines::{DEAD, Machines, Rule};

/// The most nodes before a layer, and the most letters in it.
const MOST_NODES: usize = 400;
const MOST_LETTERS: usize = 512;

/// Where each leads, and its letter.
type Arcs = Vec<(u16, u16)>;

pub(crate) struct Layer {
    /// The options that no rule tells apart, and the class of each option.
    pub classes: Vec<Vec<u8>>,
    class_of: Vec<u32>,
    pub letters: Vec<Letter>,
    /// By node.
    pub arcs: Vec<Arcs>,
    /// The nodes in an order for a pass backward. Many have all the arcs of an earlier one, and so each is given as that and its other arcs.
    pub descent: Vec<(u16, Option<u16>, Arcs)>,
    /// The arcs in that, and the least and the most that a letter uses of each resource.
    pub size: u64,
    pub ranges: Vec<(u32, i32, i32)>,
}

/// A class of options, with what the rules that end here make of it.
#[derive(PartialEq)]
pub(crate) struct Letter {
    pub class: usize,
    pub cost: f32,
    /// What it uses of the row's first resource, and of the others.
    pub shift: i32,
    pub uses: SmallVec<[(u32, i32); 1]>,
}

impl Layer {
    pub fn follow(&self, node: u16, option: u8) -> Option<(u16, &Letter)> {
        let class = self.class_of[usize::from(option)] as usize;
        let mut arcs =
            self.arcs[usize::from(node)].iter().map(|it| (it.0, &self.letters[usize::from(it.1)]));
        arcs.find(|it| it.1.class == class)
    }
}

/// What a rule's output is for: nothing, a cost with the bits of this weight, or a resource with a coefficient.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Outlet {
    None,
    Cost(u32),
    Resource(u32, i32),
}

/// What a rule does at one cell. It has an outlet if it ends there.
#[derive(PartialEq, Eq, Hash)]
struct Turn {
    step: Option<u32>,
    is_first: bool,
    outlet: Option<Outlet>,
}

/// The states before a layer, the rules' turns, the table of the first resource, and the number of options.
type Recipe = (u32, Vec<Turn>, Option<u32>, usize);

#[derive(Default)]
pub struct Diagrams {
    /// A node is a state of each rule that is under way.
    nodes: Interner<Vec<Vec<u16>>>,
    /// With the nodes after it.
    layers: FxHashMap<Recipe, (Arc<Layer>, u32)>,
}

impl Diagrams {
    /// For each cell, it takes the table of the first resource and the number of options. It fails if there are too many nodes.
    pub fn build(
        &mut self,
        (forms, machines): (&mut Forms, &Machines),
        mut rules: Vec<(Rule, Outlet)>,
        cells: impl Iterator<Item = (Option<u32>, usize)>,
    ) -> Option<Vec<Arc<Layer>>> {
        rules.sort_unstable_by(|a, b| {
            (a.0.first, &a.0.machine, a.1).cmp(&(b.0.first, &b.0.machine, b.1))
        });
        let (mut waiting, mut active) = (rules.iter().peekable(), Vec::new());
        let (mut nodes, mut layers) = (self.nodes.add(vec![Vec::new()]), Vec::new());
        for (place, (table, options)) in (0..).zip(cells) {
            active.extend(std::iter::from_fn(|| waiting.next_if(|it| it.0.first == place)));
            let mut turns = Vec::with_capacity(active.len());
            active.retain(|(Rule { first, machine, .. }, outlet)| {
                let (own, count) = ((place - first) as usize, machine.steps.len());
                turns.push(Turn {
                    step: machine.steps[own],
                    is_first: own == 0,
                    outlet: (own + 1 == count).then_some(*outlet),
                });
                own + 1 < count
            });
            forms.work += 2 + turns.len() as u64 / 2;
            forms.proceed()?;
            let recipe = (nodes, turns, table, options);
            let (layer, next) = match self.layers.get(&recipe) {
                Some(known) => known.clone(),
                None => {
                    let made = self.multiply((forms, machines), &recipe)?;
                    self.layers.entry(recipe).or_insert(made).clone()
                }
            };
            layers.push(layer);
            nodes = next;
        }
        Some(layers)
    }

    fn multiply(
        &mut self,
        (forms, machines): (&mut Forms, &Machines),
        (nodes, turns, table, options): &Recipe,
    ) -> Option<(Arc<Layer>, u32)> {
        let shift = |option: usize| table.map_or(0, |it| forms.tables[it][option] as i32);
        let steps = || turns.iter().filter_map(|it| it.step).map(|it| &machines.steps[it]);
        let (class_of, firsts) = classes(
            (0..*options)
                .map(|it| (shift(it), Vec::from_iter(steps().map(|step| step.classes[it])))),
        );
        let (mut letters, mut arcs) = (Vec::new(), Vec::new());
        for (node, states) in self.nodes[*nodes].iter().enumerate() {
            'classes: for (class, &option) in firsts.iter().enumerate() {
                let (mut states, mut next) = (states.iter(), Vec::new());
                let mut letter =
                    Letter { class, cost: 0.0, shift: shift(option), uses: SmallVec::new() };
                for turn in turns {
                    let state = if turn.is_first { 0 } else { *states.next()? };
                    match (
                        turn.step.map_or((state, 0), |it| machines.steps[it].after(state, option)),
                        turn.outlet,
                    ) {
                        ((DEAD, _), _) => continue 'classes,
                        ((state, _), None) => next.push(state),
                        ((_, 0), _) | (_, Some(Outlet::None)) => {}
                        ((_, output), Some(Outlet::Cost(weight))) => {
                            letter.cost += f32::from_bits(weight) * output as f32
                        }
                        ((_, output), Some(Outlet::Resource(0, by))) => letter.shift += by * output,
                        ((_, output), Some(Outlet::Resource(resource, by))) => {
                            letter.uses.push((resource, by * output))
                        }
                    }
                }
                let number = letters.iter().position(|it| *it == letter).unwrap_or(letters.len());
                letters.extend((number == letters.len()).then_some(letter));
                arcs.push((node, next, Some(number).filter(|&it| it < MOST_LETTERS)? as u16));
            }
        }
        let mut after = Vec::from_iter(arcs.iter().map(|it| it.1.clone()));
        after.sort_unstable();
        after.dedup();
        (1..=MOST_NODES).contains(&after.len()).then_some(())?;
        forms.work += (arcs.len() * (8 + turns.len() + letters.len() / 16)) as u64;
        let mut by_node = vec![Vec::new(); self.nodes[*nodes].len()];
        for (node, next, letter) in arcs {
            by_node[node].push((after.binary_search(&next).ok()? as u16, letter));
        }
        let members =
            |class: u32| (0..).zip(&class_of).filter(|it| *it.1 == class).map(|it| it.0).collect();
        let (classes, descent) =
            ((0..firsts.len() as u32).map(members).collect(), descent(&by_node));
        let size = descent.iter().map(|it| 1 + it.2.len() as u64).sum();
        let layer = Layer {
            classes,
            ranges: ranges(&letters),
            class_of,
            letters,
            arcs: by_node,
            descent,
            size,
        };
        Some((Arc::new(layer), self.nodes.add(after)))
    }
}

fn descent(arcs: &[Arcs]) -> Vec<(u16, Option<u16>, Arcs)> {
    let mut order = Vec::from_iter((0..).zip(arcs));
    order.sort_unstable_by_key(|it| (it.1.len(), it.0));
    let derive = |(place, &(node, own)): (usize, &(u16, &Vec<_>))| {
        let parent = order[..place]
            .iter()
            .rev()
            .find(|it| it.1.len() > 1 && it.1.iter().all(|arc| own.contains(arc)));
        (
            node,
            parent.map(|it| it.0),
            own.iter().copied().filter(|arc| parent.is_none_or(|it| !it.1.contains(arc))).collect(),
        )
    };
    order.iter().enumerate().map(derive).collect()
}

fn ranges(letters: &[Letter]) -> Vec<(u32, i32, i32)> {
    let mut resources = Vec::from_iter(letters.iter().flat_map(|it| &it.uses).map(|it| it.0));
    resources.sort_unstable();
    resources.dedup();
    let range = |resource| {
        let amounts = letters
            .iter()
            .map(|it| it.uses.iter().filter(|it| it.0 == resource).map(|it| it.1).sum::<i32>());
        amounts.fold((resource, i32::MAX, i32::MIN), |(_, low, high), it| {
            (resource, low.min(it), high.max(it))
        })
    };
    resources.into_iter().map(range).collect()
}
