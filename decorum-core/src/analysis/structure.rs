//! What a move acts on: decisions, times and tours.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::definitions::{self, Definition};
use super::links::Positional;
use super::precedences::{Follower, Precedence};
use super::{Facts, GlobalId, Link, Tour, Uses};
use crate::model::Problem;
use crate::model::list::Part;
use crate::sorting::Arrange;

/// A variable of up to so many values that is tested for some of them stands for a thing, not for a time.
const LABELS: u128 = 64;

/// Its value is that of a variable, or the place of the one 0/1 variable that is 1.
#[derive(Clone)]
pub(crate) enum Decision {
    Single(u32),
    /// With the slot that keeps them apart. If they may all be 0, that is the value after the last place.
    OneOf {
        members: Box<[u32]>,
        slot: u32,
        is_optional: bool,
    },
}

impl Decision {
    pub fn variables(&self) -> &[u32] {
        match self {
            Self::Single(var) => std::slice::from_ref(var),
            Self::OneOf { members, .. } => members,
        }
    }

    /// What each of its variables is if it has a value.
    pub fn assignment(&self, value: i64) -> impl Iterator<Item = (u32, i64)> {
        let of = move |place: i64| {
            if matches!(self, Self::Single(_)) { value } else { (place == value).into() }
        };
        self.variables().iter().zip(0..).map(move |(&var, place)| (var, of(place)))
    }

    /// The reverse.
    pub fn value(&self, value_of: impl Fn(u32) -> i64) -> i64 {
        match self {
            &Self::Single(var) => value_of(var),
            Self::OneOf { members, .. } => {
                members.iter().take_while(|&&it| value_of(it) == 0).count() as i64
            }
        }
    }
}

/// What is known of one variable. One that is neither a time nor in a decision is defined, fixed or unused.
#[derive(Clone, Default)]
pub(crate) struct VariableFacts {
    /// The decision that it belongs to, and its place there.
    pub decision: Option<(u32, u32)>,
    /// The tour that it is a successor of, and its stop.
    pub stop: Option<(u32, u32)>,
    pub is_defined: bool,
    /// Whether it is a *time*: a start, or a variable that must be large enough for others, such as an
    /// arrival or a load. Moves keep it as small as it can be.
    pub is_time: bool,
    /// The tasks that start at it, each by its resource and number, and the decisions that size these alone.
    pub tasks: SmallVec<[(u32, u32); 1]>,
    pub modes: SmallVec<[u32; 2]>,
    /// The most that one of these tasks can take.
    pub length: i64,
}

/// A `no_overlap` or a `cumulative`.
#[derive(Clone)]
pub(crate) struct Resource {
    pub constraint: GlobalId,
    starts: Vec<Option<u32>>,
}

impl Resource {
    /// The variable that a task starts at, if there is one.
    pub fn start(&self, task: u32) -> Option<u32> {
        *self.starts.get(task as usize)?
    }
}

#[derive(Clone, Default)]
pub(crate) struct Structure {
    pub variables: Vec<VariableFacts>,
    /// By the slot of the equation.
    pub definitions: BTreeMap<u32, Definition>,
    /// In the order of declaration, so that neighbours here are often neighbours in an array.
    pub decisions: Vec<Decision>,
    pub tours: Vec<Tour>,
    pub links: Vec<Link>,
    /// The positions in lists that are pinned, with their values, and whether anything but these and links is on one.
    pub pins: Vec<(u32, i64)>,
    pub reads_positions: bool,
    pub resources: Vec<Resource>,
    /// Each comes after those that it must follow, and otherwise the most urgent come first.
    pub times: Vec<u32>,
    /// A variable for each thing that a move can start from.
    pub subjects: Vec<u32>,
    /// How many of these, at the end, are the owners of items of lists.
    pub list_items: usize,
}

impl Structure {
    pub(super) fn new(problem: &Problem, facts: &BTreeMap<u32, Facts>, uses: &[Uses]) -> Self {
        let equations = facts.iter().filter_map(|(&slot, it)| Some((slot, it.equation.as_ref()?)));
        let mut is_start = vec![false; uses.len()];
        facts.values().flat_map(|it| &it.tasks).for_each(|it| is_start[it.start as usize] = true);
        let mut structure = Self {
            variables: vec![VariableFacts::default(); uses.len()],
            definitions: definitions::choose(&equations.collect(), &is_start),
            links: Link::merged(facts.values().filter_map(|it| it.link).collect()),
            ..Self::default()
        };
        let mut is_free: Vec<_> = uses
            .iter()
            .zip(problem.domains())
            .map(|(uses, domain)| uses.has(Uses::ANY) && domain.size() > 1)
            .collect();
        for positional in facts.values().filter_map(|it| it.positional) {
            match positional {
                Positional::Pin(var, value) => structure.pins.push((var, value)),
                Positional::Other => structure.reads_positions = true,
            }
        }
        // The variables of lists change only through moves on those.
        let parts = (0..uses.len() as u32).filter_map(|it| Some((it, problem.names().part(it)?)));
        let parts = parts.filter(|it| std::mem::take(&mut is_free[it.0 as usize]));
        let owners =
            Vec::from_iter(parts.filter(|it| matches!(it.1, Part::Owner { .. })).map(|it| it.0));
        for definition in structure.definitions.values() {
            (
                structure.variables[definition.var as usize].is_defined,
                is_free[definition.var as usize],
            ) = (true, false);
        }
        structure.find_times(facts);
        for (var, variable) in structure.variables.iter_mut().enumerate().filter(|it| it.1.is_time)
        {
            let is_label = (uses[var].has(Uses::TESTED) || uses[var].has(Uses::SELECTS))
                && problem.domain(var as u32).size() <= LABELS;
            variable.is_time = is_free[var] && !is_label;
            is_free[var] &= !variable.is_time;
        }
        structure.find_decisions(facts, is_free);
        structure.find_modes(facts);
        structure.find_tours(facts, uses);
        structure.link_stops(facts);
        structure.order_times(problem, facts);
        structure.list_subjects(facts);
        structure.list_items = owners.len();
        structure.subjects.extend(owners);
        structure
    }

    /// The decision that a variable is by itself, unless that is a stop.
    pub fn single(&self, var: u32) -> Option<u32> {
        let VariableFacts { decision: Some((decision, _)), stop: None, .. } =
            self.variables[var as usize]
        else {
            return None;
        };
        matches!(self.decisions[decision as usize], Decision::Single(_)).then_some(decision)
    }

    /// The variable that stands for another's decision.
    pub fn subject(&self, var: u32) -> u32 {
        let decision = self.variables[var as usize].decision;
        decision.map_or(var, |(decision, _)| self.decisions[decision as usize].variables()[0])
    }

    fn find_times(&mut self, facts: &BTreeMap<u32, Facts>) {
        for task in facts.values().flat_map(|it| &it.tasks) {
            let mut resource = (self.resources.pop_if(|it| it.constraint == task.resource))
                .unwrap_or(Resource { constraint: task.resource, starts: Vec::new() });
            resource.starts.resize(task.number as usize, None);
            resource.starts.push(Some(task.start));
            self.resources.push(resource);
            let variable = &mut self.variables[task.start as usize];
            (variable.is_time, variable.length) = (true, variable.length.max(task.longest));
            variable.tasks.push((self.resources.len() as u32 - 1, task.number));
        }
        let mut lists = FxHashSet::default();
        for precedence in facts.values().flat_map(|it| &it.precedences) {
            let followers = match &precedence.follower {
                Follower::Variable(var) => std::slice::from_ref(var),
                Follower::Among(vars) => vars,
                Follower::AmongShared(list) if lists.insert(list.id) => &list.variables[..],
                Follower::AmongShared(_) => &[],
            };
            followers.iter().for_each(|&var| self.variables[var as usize].is_time = true);
        }
    }

    /// A variable in several one-ofs goes to one that must have a 1, and then to a row.
    fn find_decisions(&mut self, facts: &BTreeMap<u32, Facts>, mut is_free: Vec<bool>) {
        let mut one_ofs: Vec<_> =
            facts.iter().filter_map(|(&slot, it)| Some((slot, it.one_of.as_ref()?))).collect();
        one_ofs.sort_by_cached_key(|(_, it)| (it.is_optional, !it.is_row()));
        for (slot, one_of) in one_ofs {
            let members = one_of.members.clone();
            let claimed = members
                .iter()
                .take_while(|&&var| std::mem::take(&mut is_free[var as usize]))
                .count();
            if claimed == members.len() {
                self.decisions.push(Decision::OneOf {
                    members,
                    slot,
                    is_optional: one_of.is_optional,
                });
            } else {
                members[..claimed].iter().for_each(|&var| is_free[var as usize] = true);
            }
        }
        self.decisions
            .extend((0..).zip(is_free).filter(|it| it.1).map(|it| Decision::Single(it.0)));
        self.decisions.arrange_by_key(|it| it.variables()[0]);
        for (number, decision) in (0..).zip(&self.decisions) {
            for (place, &var) in (0..).zip(decision.variables()) {
                self.variables[var as usize].decision = Some((number, place));
            }
        }
    }

    /// Puts in place of each defined variable the others in its equation, as far as a few steps go.
    fn resolved(&self, facts: &BTreeMap<u32, Facts>) -> impl Fn(&[u32]) -> SmallVec<[u32; 4]> {
        let equation = |(slot, it): (&u32, &Definition)| {
            Some((it.var, &facts[slot].equation.as_ref()?.variables))
        };
        let equations: BTreeMap<_, _> = self.definitions.iter().filter_map(equation).collect();
        move |vars| {
            let (mut open, mut free) = (SmallVec::<[u32; 4]>::from_slice(vars), SmallVec::new());
            for _ in 0..32 {
                let Some(var) = open.pop() else { break };
                match equations.get(&var) {
                    Some(others) => {
                        open.extend(others.iter().copied().filter(|&it| it != var).take(32))
                    }
                    None => free.push(var),
                }
            }
            free
        }
    }

    fn find_modes(&mut self, facts: &BTreeMap<u32, Facts>) {
        let (mut sized, resolve) = (Vec::new(), self.resolved(facts));
        for task in facts
            .values()
            .flat_map(|it| &it.tasks)
            .filter(|it| self.variables[it.start as usize].is_time)
        {
            let decisions = resolve(&task.sizes)
                .into_iter()
                .filter_map(|var| self.variables[var as usize].decision);
            sized.extend(decisions.map(|it| (it.0, task.start)));
        }
        drop(resolve);
        sized.arrange();
        sized.dedup();
        for users in sized.chunk_by(|a, b| a.0 == b.0) {
            if let [(decision, time)] = *users {
                self.variables[time as usize].modes.push(decision);
            }
        }
    }

    /// An `all_different` is taken for a tour if its variables select others, or guard precedences. But several of them with
    /// no times to order are rather the opponents of the teams of a league.
    fn find_tours(&mut self, facts: &BTreeMap<u32, Facts>, uses: &[Uses]) {
        let guards: FxHashSet<_> =
            facts.values().flat_map(|it| &it.precedences).flat_map(|it| &it.guards).collect();
        let tours = || facts.values().flat_map(|it| &it.tours);
        let may_link = !self.times.is_empty() || tours().nth(3).is_none();
        for tour in tours() {
            let vars = || tour.successors.iter().map(|it| it.0);
            let is_link = |var| uses[var as usize].has(Uses::SELECTS) || guards.contains(&var);
            let can_move = |var| {
                let variable: &VariableFacts = &self.variables[var as usize];
                !variable.is_defined && !variable.is_time && variable.stop.is_none()
            };
            if (tour.depots.is_some() || may_link && vars().any(is_link)) && vars().all(can_move) {
                for (stop, var) in (0..).zip(vars()) {
                    self.variables[var as usize].stop = Some((self.tours.len() as u32, stop));
                }
                self.tours.push(tour.clone());
            }
        }
    }

    /// A precedence between the times of two stops is taken for that of a pickup and its delivery.
    fn link_stops(&mut self, facts: &BTreeMap<u32, Facts>) {
        let precedences =
            || facts.values().take_while(|_| !self.tours.is_empty()).flat_map(|it| &it.precedences);
        let mut successors = BTreeMap::<&u32, &u32>::new();
        for precedence in precedences() {
            let mut stops = precedence
                .leaders
                .iter()
                .chain(&precedence.guards)
                .filter(|&&it| self.variables[it as usize].stop.is_some());
            let time = precedence.leaders.iter().find(|&&it| self.variables[it as usize].is_time);
            successors.extend(time.zip(stops.next()));
        }
        let link = |precedence: &Precedence| match (&precedence.leaders[..], &precedence.follower) {
            ([leader], Follower::Variable(follower))
                if precedence.guards.is_empty() && !precedence.has_alternative =>
            {
                Link::hint([**successors.get(leader)?, **successors.get(follower)?])
            }
            _ => None,
        };
        let links = Link::merged(precedences().filter_map(link).collect());
        self.links.extend(links);
    }

    /// The latest start rule (Kolisch, 1996), and among equals the longest first, since short tasks fill the gaps.
    fn order_times(&mut self, problem: &Problem, facts: &BTreeMap<u32, Facts>) {
        let is_time = |var: &u32| self.variables[*var as usize].is_time;
        let (mut arcs, resolve) = (Vec::new(), self.resolved(facts));
        for precedence in
            facts.values().flat_map(|it| &it.precedences).filter(|it| !it.has_alternative)
        {
            if let Follower::Variable(follower) = precedence.follower {
                let [leaders, followers] = [&precedence.leaders[..], &[follower]].map(&resolve);
                for leader in leaders.into_iter().filter(is_time) {
                    arcs.extend(
                        followers
                            .iter()
                            .filter(|it| is_time(it) && **it != leader)
                            .map(|&it| (leader, it)),
                    );
                }
            }
        }
        drop(resolve);
        arcs.arrange();
        let times: Vec<_> = (0..self.variables.len() as u32).filter(is_time).collect();
        let mut latest: Vec<_> =
            problem.domains().iter().map(|it| it.bounds().map_or(0, |it| it.1)).collect();
        for time in topological(&times, &arcs, |_| ()).into_iter().rev() {
            for follower in followers_of(&arcs, time) {
                let limit =
                    latest[follower as usize].saturating_sub(self.variables[time as usize].length);
                latest[time as usize] = latest[time as usize].min(limit);
            }
        }
        self.times = topological(&times, &arcs, |time| {
            let variable = &self.variables[time as usize];
            (variable.tasks.is_empty(), latest[time as usize], Reverse(variable.length))
        });
    }

    /// The times that an index selects follow from a tour's order, and no move starts from them.
    fn list_subjects(&mut self, facts: &BTreeMap<u32, Facts>) {
        let (mut on_tours, mut lists) = (FxHashSet::default(), FxHashSet::default());
        let is_stop = |var: &u32| self.variables[*var as usize].stop.is_some();
        for precedence in facts.values().flat_map(|it| &it.precedences) {
            match &precedence.follower {
                _ if !precedence.leaders.iter().chain(&precedence.guards).any(is_stop) => {}
                Follower::Variable(var) => _ = on_tours.insert(*var),
                Follower::Among(vars) => on_tours.extend(vars),
                Follower::AmongShared(list) if lists.insert(list.id) => {
                    on_tours.extend(&list.variables)
                }
                Follower::AmongShared(_) => {}
            }
        }
        let is_subject = |time: &u32| {
            !on_tours.contains(time) || !self.variables[*time as usize].tasks.is_empty()
        };
        let times = self.times.iter().copied().filter(is_subject);
        self.subjects = self.decisions.iter().map(|it| it.variables()[0]).chain(times).collect();
    }
}

/// The arcs are sorted.
fn followers_of(arcs: &[(u32, u32)], leader: u32) -> impl Iterator<Item = u32> {
    let first = arcs.partition_point(|arc| arc.0 < leader);
    arcs[first..].iter().take_while(move |arc| arc.0 == leader).map(|arc| arc.1)
}

/// Each of some sorted times after its leaders, and otherwise by a key. A cycle is entered at its least key.
pub(super) fn topological<K: Ord>(
    times: &[u32],
    arcs: &[(u32, u32)],
    key: impl Fn(u32) -> K,
) -> Vec<u32> {
    let mut waits = vec![0_i64; times.last().map_or(0, |&last| last as usize + 1)];
    arcs.iter().for_each(|arc| waits[arc.1 as usize] += 1);
    let entry = |time: u32, waits: &[i64]| Reverse((waits[time as usize] > 0, key(time), time));
    let mut open: BinaryHeap<_> = times.iter().map(|&time| entry(time, &waits)).collect();
    let mut order = Vec::with_capacity(times.len());
    while let Some(Reverse((.., time))) = open.pop() {
        if std::mem::replace(&mut waits[time as usize], -1) >= 0 {
            order.push(time);
            for follower in followers_of(arcs, time) {
                waits[follower as usize] -= 1;
                open.extend((waits[follower as usize] == 0).then(|| entry(follower, &waits)));
            }
        }
    }
    order
}
