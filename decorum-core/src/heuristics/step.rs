//! One move: where it starts, and whether it is kept.

use super::Annealer;
use super::moves::Target;
use crate::invariants::Role;
use crate::model::Problem;

/// The steps that it takes to choose and to judge a move.
pub const STEPS_PER_MOVE: u64 = 12;
/// The part of the moves that aim at a broken constraint, while there is no plan and otherwise, and at a paid cost.
const AT_BROKEN_FIRST: f64 = 0.9;
const AT_BROKEN: f64 = 0.4;
const AT_PAID: f64 = 0.3;
/// The part of those that is left for one that is broken by less than a unit, such as a capacity that is just
/// passed. Aiming at it does what heat does: with 1, `agents` ends 0.6% higher. A group's unit is a
/// large item, so there it does not count: `servers` would end 5% higher.
const AT_SLIGHT: f64 = 0.1;
/// The part of those that favour the latest.
const LATELY: f64 = 0.4;
/// A move earns its operator the fall in energy, in temperatures, up to a limit. One that goes sideways
/// earns a little, and a fall in violation counts in part, and only while too much is broken.
const MOST_EARNED: f64 = 4.0;
const SIDEWAYS: f64 = 0.02;
const MENDING: f64 = 0.5;

impl Annealer {
    pub(super) fn step(&mut self, problem: &Problem, is_too_broken: bool) {
        let start = self.search.graph.state.work;
        self.search.graph.state.work += STEPS_PER_MOVE;
        self.moves += 1;
        let Some(target) = self.target() else { return };
        let Self { search, selection, best, cooling, penalties, .. } = self;
        let (operator, key) = selection.draw(search.family(target), &mut search.random);
        let limit = -search.energy.temperature
            * f64::from((1.0 - search.random.f32()).ln())
            * operator.heat;
        let is_made = search.make(operator, target, limit)
            && !search.graph.state.log.variables.is_empty()
            && cooling.present.allows(search);
        let mut earned = 0.0;
        if is_made
            && let price = search.price(problem)
            && let energy = search.energy.of(&price, search.delay())
            && energy <= limit
            && !(best.is_plan
                && (search.has_torn_a_tour()
                    || price.violation > 0.0
                        && search.is_all_lists()
                        && search.graph.broken.is_empty()))
        {
            let in_temperatures =
                |fall: f64| (fall / search.energy.temperature).clamp(0.0, MOST_EARNED);
            if price.violation == 0.0 || price.breaches == 0.0 {
                earned = SIDEWAYS + in_temperatures(-energy);
            } else if is_too_broken {
                earned = in_temperatures(-MENDING * search.energy.penalty * price.violation);
            }
            if search.is_exchange
                && price
                    .strongest()
                    .is_some_and(|it| it.exact > 0.0 && it.tier == search.energy.unit().0)
            {
                cooling.present.temper(true);
            }
            cooling.present.gain += search.energy.size(best.commit(&mut search.graph, &price));
        } else {
            search.graph.discard();
            if search.is_exchange {
                cooling.present.temper(false);
            }
        }
        if let Some((root, _)) = target.aim.filter(|_| is_too_broken) {
            penalties.raise_if_broken(&mut search.graph, root);
        }
        selection.record(key, earned, search.graph.state.work - start);
    }

    /// A broken constraint, a paid cost, or any variable. A vacant one is the less likely.
    fn target(&mut self) -> Option<Target> {
        let (search, region, has_plan) =
            (&mut self.search, &self.cooling.present.region, self.best.is_plan);
        let (graph, point) = (&search.graph, search.random.f64());
        let roots = if point < if has_plan { AT_BROKEN } else { AT_BROKEN_FIRST } {
            &graph.broken[..]
        } else if point > 1.0 - AT_PAID && has_plan && region.len() == 0 {
            &graph.paid[..]
        } else {
            &[]
        };
        if !roots.is_empty() {
            // What has been lost lately stands at the end of the list, and is the easiest to get back.
            let age = search.random.f64().powi(if search.random.f64() < LATELY { 6 } else { 1 });
            let root = roots[roots.len() - 1 - (age * roots.len() as f64) as usize];
            let is_slight = matches!(graph.node(root).role, Role::Required { unit } if (graph.node(root).value as f32) < unit);
            let can_wait = has_plan && !graph.has_groups() && self.cooling.present.progress() < 1.0;
            if !(can_wait && is_slight) || search.random.f64() < AT_SLIGHT {
                return search.target_from(root);
            }
        }
        let mut tries = if search.random.bool() { 8 } else { 0 };
        loop {
            let var = match region.len() {
                0 => *search.random.choice(&search.structure.subjects)?,
                size => region.get(search.random.usize(..size)),
            };
            if tries == 0 || !search.is_vacant(var) {
                return Some(Target { var, aim: None });
            }
            tries -= 1;
        }
    }
}
