//! Which variable to decide next, and how.
//!
//! The variable is chosen by VSIDS (Moskewicz and others, 2001): the one that has been in the most
//! recent conflicts. Its value is the one that it last had (phase saving: Pipatsrisawat and Darwiche,
//! 2007) or the last solution's (solution-guided search: Demirović, Chu and Stuckey, 2018).

use super::heap::Heap;
use super::splits::Splits;
use crate::deductions::{Atom, Domains, State, Variable, ones};
use crate::store::Store;
use crate::work_list::WorkList;

/// A wide variable that has been in conflicts is halved while it has more values than this.
const BISECT_ABOVE: u64 = 1024;

/// The most active variables, among which `fails_first` chooses.
const LEADERS: usize = 1024;

/// Only *awake* variables are decided: those of violated constraints, and those in conflicts. The
/// others keep their reference values without being touched.
#[derive(Clone, Debug)]
pub(crate) struct Vsids {
    activity: Vec<f32>,
    increment: f32,
    /// The position that an awake variable had when it was last fixed.
    saved: Vec<i64>,
    awake: WorkList,
    /// For each variable up to the last that has one, the atom that makes it cost nothing.
    leanings: Vec<Atom>,
    /// The small variables, which are decided first, and the wide ones.
    heaps: [Heap<Variable>; 2],
    pub(super) splits: Splits,
    /// Whether the reference goes before the saved positions.
    pub guided: bool,
    /// Whether a small domain goes before a high activity.
    pub fails_first: bool,
    /// Whether the saved positions go back to random ones.
    scattered: bool,
}

impl Default for Vsids {
    fn default() -> Self {
        Self {
            activity: Vec::new(),
            increment: 1.0,
            saved: Vec::new(),
            awake: WorkList::default(),
            leanings: Vec::new(),
            heaps: Default::default(),
            splits: Splits::default(),
            guided: false,
            fails_first: false,
            scattered: false,
        }
    }
}

impl Vsids {
    /// Puts every variable to sleep.
    pub fn reset(&mut self, variables: usize) {
        self.awake.clear();
        (self.scattered, self.fails_first) = (false, false);
        self.heaps.iter_mut().for_each(Heap::clear);
        self.splits.sleep();
        self.grow(variables);
    }

    pub fn grow(&mut self, variables: usize) {
        self.activity.resize(variables, 0.0);
        self.saved.resize(variables, 0);
        self.heaps.iter_mut().for_each(|heap| heap.grow(variables));
    }

    /// Has each of these atoms decided before anything else about its variable.
    pub fn lean_toward(&mut self, atoms: impl Iterator<Item = Atom>) {
        self.leanings.clear();
        for atom in atoms {
            let index = atom.variable().index();
            self.leanings.resize(self.leanings.len().max(index + 1), Atom::TRUE);
            self.leanings[index] = atom;
        }
    }

    /// Aims the awake variables that have several values at random ones. Taking the least value
    /// first packs tightly, which suits most problems and leads a few into a corner.
    pub fn scatter(&mut self, store: &Store, seed: u64) {
        let mut random = fastrand::Rng::with_seed(seed);
        self.scattered = true;
        for variable in self.awake.iter().filter_map(|index| store.variable(index)) {
            let left = store.domains().mask(variable);
            if !variable.is_wide() && left.count_ones() > 2 {
                let position = ones(left).nth(random.u32(..left.count_ones()) as usize);
                self.saved[variable.index()] = position.unwrap_or(0) as i64;
            }
        }
    }

    pub fn is_awake(&self, variable: Variable) -> bool {
        self.awake.contains(variable.index())
    }

    pub fn activity(&self, variable: Variable) -> f32 {
        self.activity[variable.index()] / self.increment
    }

    pub fn leans(&self, variable: Variable) -> bool {
        self.leanings.get(variable.index()).is_some_and(|&atom| atom != Atom::TRUE)
    }

    /// Gives an awake variable another position to start from.
    pub fn aim(&mut self, variable: Variable, position: i64) {
        self.saved[variable.index()] = position;
    }

    /// Puts a sleeping variable's activity at a share of what the next conflict will add.
    pub fn prime(&mut self, variable: Variable, share: f32) {
        self.activity[variable.index()] = share * self.increment;
    }

    #[inline]
    pub fn wake(&mut self, store: &Store, variable: Variable) {
        if !self.awake.contains(variable.index()) && store.variable(variable.index()).is_some() {
            self.awake.insert(variable.index());
            self.saved[variable.index()] = store.reference().position(variable);
            self.heaps[usize::from(variable.is_wide())]
                .raise(variable, self.activity[variable.index()]);
        }
    }

    #[inline]
    pub fn bump(&mut self, store: &Store, variable: Variable) {
        self.activity[variable.index()] += self.increment;
        let heap = &mut self.heaps[usize::from(variable.is_wide())];
        if heap.contains(variable) {
            heap.raise(variable, self.activity[variable.index()]);
        }
        self.wake(store, variable);
    }

    pub fn bump_split(&mut self, bound: Atom) {
        self.splits.bump(bound, self.increment);
    }

    pub fn decay(&mut self, factor: f32) {
        const CEILING: f32 = 1e24;
        self.increment /= factor;
        if self.increment > CEILING {
            self.increment /= CEILING;
            self.activity.iter_mut().for_each(|activity| *activity *= CEILING.recip());
            self.heaps.iter_mut().for_each(|heap| heap.scale(CEILING.recip()));
            self.splits.scale(CEILING.recip());
        }
    }

    /// Notes that a variable is about to get values back.
    #[inline]
    pub fn undoing(&mut self, domains: &Domains, variable: Variable) {
        if self.awake.contains(variable.index())
            && let Some(position) = domains.fixed(variable)
        {
            self.saved[variable.index()] = position;
            let heap = &mut self.heaps[usize::from(variable.is_wide())];
            if !heap.contains(variable) {
                heap.raise(variable, self.activity[variable.index()]);
            }
        }
    }

    /// Notes that some of these variables may have got values back at the base.
    pub fn restore(&mut self, domains: &Domains, variables: impl Iterator<Item = Variable>) {
        for variable in variables.filter(|variable| self.awake.contains(variable.index())) {
            let heap = &mut self.heaps[usize::from(variable.is_wide())];
            if domains.fixed(variable).is_none() && !heap.contains(variable) {
                heap.raise(variable, self.activity[variable.index()]);
            }
        }
    }

    /// The next decision, unless all awake variables are fixed.
    pub fn next(&mut self, store: &Store) -> Option<Atom> {
        let domains = store.domains();
        let mut variable = self.heaps.iter_mut().find_map(|heap| {
            while domains.fixed(heap.top()?).is_some() {
                heap.remove_top();
            }
            heap.top()
        })?;
        if variable.is_wide()
            && let Some(split) = self.splits.top(domains)
        {
            let wide = split.variable();
            let reference = store.reference().position(wide);
            let wanted = if self.guided { reference } else { self.saved[wide.index()] };
            return Some(match self.leanings.get(wide.index()) {
                Some(leaning) if *leaning != Atom::TRUE => split.signed(!leaning.side().is_lower()),
                _ => split.signed(split.holds_in(wanted as u64)),
            });
        }
        let size = |variable: &Variable| domains.mask(*variable).count_ones();
        if self.fails_first && !variable.is_wide() && domains.values(variable).len() > 2 {
            let open = self.heaps[0]
                .leaders(LEADERS)
                .filter(|other| size(other) > 1 && domains.values(*other).len() > 2);
            variable = open.min_by_key(size).unwrap_or(variable);
        }
        if let Some(&atom) =
            self.leanings.get(variable.index()).filter(|&&atom| !domains.holds(atom))
        {
            if variable.is_wide() {
                return Some(Atom::new(atom.side(), !domains.get(atom.side().opposite())));
            } else if !domains.fails(atom) {
                return Some(atom);
            }
        }
        let (reference, saved) =
            (store.reference().position(variable), self.saved[variable.index()]);
        let wanted =
            if self.guided && domains.allows(variable, reference) { reference } else { saved };
        if self.activity[variable.index()] > 0.0
            && let Some(half) = half(store, variable, wanted)
        {
            return Some(half);
        }
        if self.guided && !variable.is_wide() && !domains.allows(variable, wanted) {
            let suitable = store.suitable(variable);
            return Some(Atom::within(variable, suitable & suitable.wrapping_neg()));
        }
        if self.scattered && !variable.is_wide() && !domains.allows(variable, wanted) {
            // The next value up, so that the variables do not all fall back on the same few.
            let above = domains.mask(variable) >> wanted << wanted;
            return Some(toward(domains, variable, i64::from(above.trailing_zeros() % 64), false));
        }
        Some(toward(domains, variable, wanted, self.activity[variable.index()] > 0.0))
    }
}

/// The half of its values that a position is in, for a small variable that is kept at a distance from
/// others. Neighbouring values then fail for the same reasons, and are refuted together.
fn half(store: &Store, variable: Variable, position: i64) -> Option<Atom> {
    let left = store.domains().mask(variable);
    if variable.is_wide() || left.count_ones() < 4 || !store.has_distances(variable) {
        return None;
    }
    let middle = ones(left).nth(left.count_ones() as usize / 2)?;
    Some(Atom::within(variable, (1 << middle) - 1).signed(position < middle as i64))
}

/// A decision that takes an unfixed variable to a position, or as near as it can get.
pub(crate) fn toward(domains: &Domains, variable: Variable, position: i64, careful: bool) -> Atom {
    if !variable.is_wide() {
        let left = domains.mask(variable);
        return Atom::within(
            variable,
            if left >> position & 1 == 1 { 1 << position } else { left & left.wrapping_neg() },
        );
    }
    let (low, high) = (domains.min(variable), domains.max(variable));
    let target = position.clamp(low, high);
    let split = if careful && high.abs_diff(low) > BISECT_ABOVE {
        low.midpoint(high)
    } else {
        target.min(high - 1)
    };
    domains.at_most(variable, split.into()).signed(target <= split)
}
