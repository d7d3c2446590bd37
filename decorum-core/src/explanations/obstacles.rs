//! Local reasons on lists and routes. The wish's item is tried at every place while the others keep their order, and
//! for each list the place that breaks the least is kept, with what it breaks and by how much.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::explanation::Obstacle;
use super::local::{LocalAnswer, Scene};
use crate::budget::{Budget, Stopped};
use crate::heuristics::Annealer;
use crate::invariants::Graph;
use crate::model::{ConstraintInfo, Global, Op, Problem, Ranking, Scratch};
use crate::sorting::Arrange;

#[derive(Clone)]
pub(super) struct Insertions {
    annealer: Box<Annealer>,
    /// The place among the kept constraints of each node's own, once the graph has been built.
    places: Option<FxHashMap<u32, usize>>,
    /// For each successor variable of a required `circuit` or `routes`, the place of that constraint.
    tours: FxHashMap<u32, usize>,
}

/// What one place breaks: each kept constraint with its degree, and how bad that is, the required ones first.
#[derive(Default)]
struct Damage {
    rules: BTreeMap<usize, f64>,
    size: [f64; 2],
}

impl Insertions {
    pub fn new(Scene { kept, .. }: Scene) -> Self {
        let mut tours = FxHashMap::default();
        for (place, formula) in kept
            .iter()
            .map(|it| &it.entry.formula)
            .enumerate()
            .take_while(|it| kept[it.0].level().is_none())
        {
            if let Some(Op::Global(Global::Circuit(_), next)) = formula.op(formula.root) {
                tours.extend(next.iter().filter_map(|it| Some((it.as_var()?, place))));
            }
        }
        Self { annealer: Box::new(Annealer::new(Ranking::Weighted)), places: None, tours }
    }

    /// Whether a wish on these variables is one for `ask`.
    pub fn suits(&self, problem: &Problem, own: &[u32]) -> bool {
        own.iter().any(|&var| problem.names().part(var).is_some())
            || matches!(own, [var] if self.tours.contains_key(var))
    }

    /// Looks among the first `rivals` of the kept constraints. It has no answer unless the wish is on one item, or on two
    /// that go together.
    pub fn ask(
        &mut self,
        scene: Scene,
        (wish, own): (&ConstraintInfo, &[u32]),
        (rivals, allowance): (usize, u64),
        budget: &mut Budget,
    ) -> Result<Option<LocalAnswer>, Stopped> {
        self.annealer.follow(scene.problem, budget)?;
        let search = self.annealer.at(|| scene.solution.completed(scene.problem));
        let places = self.places.get_or_insert_with(|| scene.places(&search.graph));
        let Some((family, items)) = search.items_of(own) else { return Ok(None) };
        search.graph.read_tour(family);
        let (tour, lists) = (self.tours.get(&own[0]).copied(), search.graph.family(family));
        if !items
            .iter()
            .all(|&it| lists.is_item(it) && (tour.is_none() || lists.home(it).is_none()))
        {
            return Ok(None);
        }

        let (mut members, mut best, mut way) =
            (Vec::from_iter(tour), BTreeMap::<usize, (Damage, u32)>::new(), None);
        let (condition, mut scratch) = (wish.condition(), Scratch::default());
        let mut look = |graph: &Graph, place: Option<(usize, u32)>| {
            if condition.evaluate(|var| graph.values[var as usize], &mut scratch) == 0
                || graph.is_torn()
            {
                return false;
            }
            let damage = Damage::of(graph, scene.kept, |root| {
                places.get(&root).copied().filter(|&it| it < rivals)
            });
            // One that is named already will do, or else the strongest.
            let Some(&blocker) = damage.rules.keys().min_by_key(|it| !members.contains(it)) else {
                way = Some(Vec::from_iter(
                    graph.state.log.variables.iter().map(|it| (it.0, graph.values[it.0 as usize])),
                ));
                return true;
            };
            members.extend((!members.contains(&blocker)).then_some(blocker));
            if let Some((list, before)) =
                place.filter(|it| best.get(&it.0).is_none_or(|best| damage.size < best.0.size))
            {
                best.insert(list, (damage, before));
            }
            false
        };
        budget.within(allowance, |it| search.try_each_place((family, &items), it, &mut look))?;
        if let Some(way) = way {
            return Ok(Some(LocalAnswer::Way(way)));
        }

        members.extend(best.values().flat_map(|it| it.0.rules.keys()));
        members.sort_unstable();
        members.dedup();
        // The items of lists are not given: they stay in their order, but not at their positions.
        let names = scene.problem.names();
        let others =
            members.iter().flat_map(|&it| scene.kept[it].condition().variables_beside_keys());
        let given =
            others.filter(|&var| !own.contains(&var) && names.part(var).is_none()).collect();
        let mut reason = scene.reason(
            wish,
            members.iter().map(|&it| scene.kept[it].clone()).collect(),
            given,
            false,
        );
        let (lists, mut best) = (search.graph.family(family), Vec::from_iter(best));
        best.arrange_by(|a, b| {
            a.1.0.size.partial_cmp(&b.1.0.size).unwrap_or(std::cmp::Ordering::Equal)
        });
        let obstacle = |(list, (damage, before)): (usize, (Damage, u32))| {
            let successor = |stop: u32| names.name(lists.variables[stop as usize][0]);
            let after = lists.is_item(before).then(|| {
                lists.roster().map_or_else(
                    || format!("the stop of {}", successor(before)),
                    |it| it.items[before as usize].0.to_string(),
                )
            });
            let rule =
                |(place, degree): (usize, f64)| (scene.kept[place].clone(), degree.round() as u64);
            Obstacle {
                list: lists.roster().map_or_else(
                    || format!("the route from {}", successor(lists.lists[list].stops[0])),
                    |it| it.title(lists.key(Some(list))),
                ),
                after,
                rules: damage.rules.into_iter().map(rule).collect(),
            }
        };
        reason.obstacles = best.into_iter().map(obstacle).collect();
        reason.is_on_lists = true;
        Ok(Some(LocalAnswer::Reason(reason)))
    }
}

impl Damage {
    fn of(graph: &Graph, kept: &[ConstraintInfo], place_of: impl Fn(u32) -> Option<usize>) -> Self {
        let mut rises = BTreeMap::<usize, (f64, [f64; 2])>::new();
        for (root, old) in graph.changed_roots() {
            let Some(place) = place_of(root) else { continue };
            let (node, (degree, size)) = (graph.node(root), rises.entry(place).or_default());
            let rise = node.weigh(old, node.value).0;
            *degree += if kept[place].is_objective() {
                rise / kept[place].weight() as f64
            } else {
                (node.value as f64 - old as f64).abs()
            };
            size[usize::from(!node.is_required())] +=
                rise * if node.is_required() { 1.0 } else { graph.scale(node.tier) };
        }
        let mut damage = Self::default();
        for (place, (degree, size)) in rises.into_iter().filter(|it| it.1.1[0] + it.1.1[1] > 0.0) {
            damage.rules.insert(place, degree);
            damage.size = [0, 1].map(|it| damage.size[it] + size[it]);
        }
        damage
    }
}
