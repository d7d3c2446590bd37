//! Local reasons: what rules a wish out while only its own variables may move.
//!
//! With every other variable held at its value the search is tiny, however large the problem. The values are
//! assumptions like the constraints, so a contradiction names the few that matter.

use rustc_hash::{FxHashMap, FxHashSet};

use super::explanation::{Explanation, Given, Subject};
use super::obstacles::Insertions;
use super::trials::Trials;
use crate::best_first::Oracle;
use crate::budget::{Budget, Stopped};
use crate::invariants::Graph;
use crate::model::{ConstraintInfo, Formula, Problem, Solution, VarInfo};
use crate::portfolio::tuning;
use crate::sorting::Arrange;

/// A group is *large* if its keys have so many variables.
const LARGE: usize = 48;

/// Lists count as large, since a store knows what their terms are only together with their shape.
fn is_on_large_group(formula: &Formula) -> bool {
    formula
        .shared()
        .any(|it| it.group().is_some() && (it.variables.len() >= LARGE || it.roster().is_some()))
}

/// What a local reason is made of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Premise {
    /// By its place among the kept constraints.
    Kept(usize),
    /// This variable has its value in the solution.
    Stays(u32),
}

/// A solution, and the constraints that it keeps.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub problem: &'a Problem,
    pub solution: &'a Solution,
    pub kept: &'a [ConstraintInfo],
}

pub(super) enum LocalAnswer {
    Reason(Explanation),
    /// With these values the wish holds, and the constraints that were to be respected still do.
    Way(Vec<(u32, i64)>),
}

/// Its questions share one oracle, which loads each premise when it is first needed.
#[derive(Clone)]
pub(super) struct LocalReasons {
    oracle: Oracle,
    /// The variables of each kept constraint that is on no large group, and the places of those on each variable.
    scopes: Vec<Vec<u32>>,
    on: Vec<Vec<usize>>,
    keys: FxHashMap<Premise, usize>,
    /// The variables of the other constraints.
    grouped: FxHashSet<u32>,
    trials: Trials,
    insertions: Insertions,
}

impl LocalReasons {
    pub fn new(scene @ Scene { problem, kept, .. }: Scene) -> Self {
        let (mut grouped, mut met) = (FxHashSet::default(), FxHashSet::default());
        let mut scope = |formula: &Formula| {
            if !is_on_large_group(formula) {
                return formula.variables();
            }
            grouped.extend(formula.operands().filter_map(|it| it.as_var()));
            grouped.extend(
                formula.shared().filter(|it| met.insert(it.id)).flat_map(|it| &it.variables),
            );
            Vec::new()
        };
        let scopes: Vec<_> = kept.iter().map(|it| scope(&it.condition())).collect();
        let mut on = vec![Vec::new(); problem.variable_count()];
        for (place, scope) in scopes.iter().enumerate() {
            scope.iter().for_each(|&var| on[var as usize].push(place));
        }
        Self {
            oracle: Oracle::default(),
            scopes,
            on,
            keys: FxHashMap::default(),
            grouped,
            trials: Trials::new(),
            insertions: Insertions::new(scene),
        }
    }

    /// Looks among the first `rivals` of the kept constraints. Loading aside, it has `work` to find a
    /// reason, and as much to shrink it.
    pub fn ask(
        &mut self,
        scene: Scene,
        (wish, rivals): (&ConstraintInfo, usize),
        work: u64,
        budget: &mut Budget,
    ) -> Result<LocalAnswer, Stopped> {
        if is_on_large_group(&wish.condition()) {
            return Err(Stopped);
        }
        let own = wish.condition().variables();
        if self.insertions.suits(scene.problem, &own) {
            let allowance = work + 4 * tuning::LOCAL_WORK_FOR_TRIALS;
            match self.insertions.ask(scene, (wish, &own), (rivals, allowance), budget)? {
                Some(answer) => return Ok(answer),
                None if own.iter().any(|&var| scene.problem.names().part(var).is_some()) => {
                    return Err(Stopped);
                }
                None => {}
            }
        }
        let places = own.iter().filter_map(|&var| self.on.get(var as usize)).flatten().copied();
        let mut places: Vec<_> = places.filter(|&place| place < rivals).collect();
        places.sort_unstable();
        places.dedup();
        if own.iter().any(|var| self.grouped.contains(var)) {
            self.trials.prepare(scene, budget)?;
            let allowance = work + tuning::LOCAL_WORK_FOR_TRIALS;
            return budget.within(allowance, |it| {
                self.trials.ask(scene, (wish, &own), (rivals, &places), it)
            });
        }
        let others = places.iter().flat_map(|&place| &self.scopes[place]);
        let others = others.filter(|var| own.binary_search(var).is_err()).copied();
        let mut premises: Vec<_> = others.map(Premise::Stays).collect();
        premises.extend(places.into_iter().map(Premise::Kept));
        premises.arrange();
        premises.dedup();
        premises.iter().try_for_each(|&premise| self.load(scene, premise, budget))?;
        let key = self.oracle.add(scene.problem, &wish.condition(), budget)?;
        for (var, value) in scene.values(&own) {
            self.oracle.suggest(scene.problem, var, value);
        }

        let allowance = work + tuning::LOCAL_WORK_PER_PREMISE * premises.len() as u64;
        if !budget.within(allowance, |budget| self.refute(key, &mut premises, budget))? {
            let way = own.into_iter().filter_map(|var| Some((var, self.oracle.value(var)?)));
            return Ok(LocalAnswer::Way(way.collect()));
        }
        let is_minimal = budget.within(work, |it| self.shrink(key, &mut premises, it)).is_ok();
        let (mut members, mut given) = (Vec::new(), Vec::new());
        for premise in premises {
            match premise {
                Premise::Kept(place) => members.push(scene.kept[place].clone()),
                Premise::Stays(var) => given.push(var),
            }
        }
        Ok(LocalAnswer::Reason(scene.reason(wish, members, given, is_minimal)))
    }

    /// The reason that needs no search: the values of the wish's own variables, if they still break it. Of a large
    /// group it names only the items that count.
    pub fn plain_reason(
        &mut self,
        scene: Scene,
        wish: &ConstraintInfo,
        budget: &mut Budget,
    ) -> Option<Explanation> {
        if is_on_large_group(&wish.condition()) {
            if !wish.is_current(scene.problem) {
                return None;
            }
            self.trials.prepare(scene, budget).ok()?;
            let is_broken = self.trials.is_broken(wish);
            return is_broken
                .then(|| scene.reason(wish, Vec::new(), self.trials.witnesses(wish, &[]), false));
        }
        let (own, mut scratch) = (wish.condition().variables(), Default::default());
        let is_broken = scene.values(&own).count() == own.len()
            && wish.entry.value(scene.solution.numbers(), &mut scratch) == 0;
        is_broken.then(|| scene.reason(wish, Vec::new(), own, false))
    }

    fn load(&mut self, scene: Scene, premise: Premise, budget: &mut Budget) -> Result<(), Stopped> {
        if !self.keys.contains_key(&premise) {
            let key = match premise {
                Premise::Kept(place) => {
                    self.oracle.add(scene.problem, &scene.kept[place].condition(), budget)
                }
                Premise::Stays(var) => {
                    let value = scene.solution.numbers()[var as usize];
                    self.oracle.add(scene.problem, &Formula::equality(var, value), budget)
                }
            }?;
            self.keys.insert(premise, key);
        }
        Ok(())
    }

    /// Whether the premises rule out the oracle's condition `wish`. If so, it leaves those that it used.
    fn refute(
        &mut self,
        wish: usize,
        premises: &mut Vec<Premise>,
        budget: &mut Budget,
    ) -> Result<bool, Stopped> {
        budget.check()?;
        budget.spend(premises.len() as u64);
        let active: Vec<_> = premises.iter().map(|it| self.keys[it]).chain([wish]).collect();
        let Some(mut core) = self.oracle.check(&active, &tuning::of(0).cdcl, budget)? else {
            return Ok(false);
        };
        core.sort_unstable();
        premises.retain(|it| core.binary_search(&self.keys[it]).is_ok());
        Ok(true)
    }

    /// Tries to do without each premise: the values first, then the weakest constraints.
    fn shrink(
        &mut self,
        wish: usize,
        premises: &mut Vec<Premise>,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        for spare in premises.clone().into_iter().rev() {
            let mut others: Vec<_> = premises.iter().copied().filter(|&it| it != spare).collect();
            if others.len() < premises.len() && self.refute(wish, &mut others, budget)? {
                *premises = others;
            }
        }
        Ok(())
    }
}

impl Scene<'_> {
    /// For each node of a graph that belongs to a kept constraint, the place of that.
    pub fn places(&self, graph: &Graph) -> FxHashMap<u32, usize> {
        let nodes = self.kept.iter().enumerate().flat_map(|(place, kept)| {
            graph.nodes_of(kept.slot()).iter().map(move |&node| (node, place))
        });
        nodes.collect()
    }

    pub fn values(&self, vars: &[u32]) -> impl Iterator<Item = (u32, i64)> {
        vars.iter().filter_map(|&var| Some((var, self.solution.fit(self.problem, var)?)))
    }

    pub fn reason(
        &self,
        wish: &ConstraintInfo,
        members: Vec<ConstraintInfo>,
        mut given: Vec<u32>,
        is_minimal: bool,
    ) -> Explanation {
        let names = self.problem.names();
        let give = |(var, value)| Given { variable: VarInfo::new(names.id(var), names), value };
        let mut explanation =
            Explanation::new(Subject::Preference(wish.clone()), members, is_minimal);
        given.sort_unstable();
        given.dedup();
        explanation.given = self.values(&given).map(give).collect();
        explanation.given.arrange_by_key(|it| it.variable.id());
        explanation
    }
}
