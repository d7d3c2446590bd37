//! Taking things out of the store: the paper's Algorithm 2.

use std::collections::BTreeSet;

use super::Store;
use super::learned::Cut;
use super::regions::Removal;
use crate::deductions::{DeductionId, PropagatorId, Source, Variable};

impl Store {
    /// Algorithm 2 (constraint relaxation): takes sources out of the base, in any order.
    ///
    /// Its steps on *constraints* are the caller's, since a store knows nothing of preferences.
    /// Step a records why a constraint is relaxed, and steps b-2 and c-2 bring it back when that reason
    /// falls: see `Cores::dissolve`. The steps on *values* are here.
    pub fn retract(&mut self, sources: &[Source]) {
        if sources.is_empty() {
            return;
        }
        self.end_pause();
        self.restart_creep();
        let mut deductions = std::mem::take(&mut self.scratch.deductions);
        let mut restored = std::mem::take(&mut self.scratch.variables);

        // Step b: α(c) is the deductions that the sources made, and all that rest on those.
        self.find_deductions(sources, &mut restored, &mut deductions);
        self.ledger.add_dependants(&mut deductions);
        // Step b-1: each value that one of them removed goes back into its domain.
        self.ledger.erase(&mut self.domains, &mut deductions, &mut restored);
        self.delete(sources);
        // Step c-1: the next `propagate` looks for other proofs of those removals.
        self.reconsider(&restored);

        self.counts.retractions += deductions.len() as u64;
        (self.scratch.deductions, self.scratch.variables) = (deductions, restored);
    }

    /// Lists the deductions that some sources made themselves. It leaves `buffer` empty.
    fn find_deductions(
        &mut self,
        sources: &[Source],
        buffer: &mut Vec<Variable>,
        deductions: &mut Vec<DeductionId>,
    ) {
        buffer.clear();
        for &source in sources {
            self.scratch.sources.insert(source.index());
            self.scope(source, |variable| buffer.push(variable));
        }
        buffer.sort_unstable();
        buffer.dedup();
        let in_scope = buffer.drain(..).flat_map(Variable::sides).flat_map(|it| self.ledger.on(it));
        let is_theirs = |&id: &_| self.scratch.sources.contains(self.ledger.get(id).source.index());
        deductions.clear();
        deductions.extend(in_scope.filter(is_theirs));
        self.scratch.sources.clear();
    }

    /// Has the constraints on some variables that got values back look at them again.
    pub(super) fn reconsider(&mut self, restored: &[Variable]) {
        for &variable in restored {
            self.wake(variable);
            self.clauses.unpark(&self.domains, variable);
        }
    }

    fn delete(&mut self, sources: &[Source]) {
        let (mut clauses, mut scopes, mut queued) = (Vec::new(), Vec::new(), false);
        for &source in sources {
            match source {
                Source::Clause(id) => clauses.push(id),
                Source::Propagator(id) => {
                    self.scope(source, |variable| scopes.push(variable));
                    queued |= self.propagators.remove(id.0 as usize).queued;
                    if let Some(Cut { restates: Some(original), defines, .. }) =
                        self.cuts.remove(&id)
                    {
                        self.unexamined.insert(original.0 as usize);
                        defines.into_iter().for_each(|variable| self.release(variable));
                    }
                }
            }
        }
        self.clauses.delete(&clauses);
        scopes.sort_unstable();
        scopes.dedup();
        let stays = |id: &PropagatorId| self.propagators.contains(id.0 as usize);
        for side in scopes.into_iter().flat_map(Variable::sides) {
            self.subscriptions[side.index()].retain(|subscription| stays(&subscription.propagator));
        }
        if queued {
            self.unstarted.retain(stays);
            self.queues.iter_mut().for_each(|queue| queue.retain(stays));
        }
    }

    /// Retracts the nogoods and cuts that may follow from a constraint on its way out.
    pub fn forget(&mut self, removal: &Removal) {
        self.retract_learned(|store, source| {
            let signature = store.signature(source);
            removal.meets(signature) && store.may_rest_on(removal, signature, store.anchor(source))
        });
    }

    fn retract_learned(&mut self, doomed: impl Fn(&mut Self, Source) -> bool) {
        let mut sources: Vec<_> =
            self.clauses.learned().iter().map(|&id| Source::Clause(id)).collect();
        sources.retain(|&source| doomed(self, source));
        let mut cuts: Vec<_> =
            self.cuts.iter().map(|(&id, cut)| (id, cut.restates.ok_or(id))).collect();
        let falling = cuts.iter().filter(|&&(id, _)| doomed(self, Source::Propagator(id)));
        let groups: BTreeSet<_> = falling.map(|&(_, group)| group).collect();
        cuts.retain(|(_, group)| groups.contains(group));
        sources.extend(cuts.into_iter().map(|(id, _)| Source::Propagator(id)));
        self.retract(&sources);
    }

    /// Gives up an auxiliary variable whose definition has been retracted. The nogoods that mention
    /// it stay sound, because that definition could extend any solution, so they go in batches.
    pub fn release(&mut self, variable: Variable) {
        self.end_pause();
        self.variables[variable.index()] = None;
        self.ghosts.push(variable);
    }

    /// Frees the released variables, if there are enough to pay for a pass over the nogoods.
    pub fn collect_garbage(&mut self) {
        if self.ghosts.len() <= self.nogoods().len() / 16 {
            return;
        }
        self.end_pause();
        // Cuts that go now may leave new ghosts, which wait for the next pass.
        let mut ghosts = std::mem::take(&mut self.ghosts);
        ghosts.sort_unstable();
        let is_ghost = |variables: &[Option<Variable>], variable: Variable| {
            variables[variable.index()].is_none() && ghosts.binary_search(&variable).is_ok()
        };
        self.retract_learned(|store, source| {
            let mut haunted = false;
            store.scope(source, |variable| haunted |= is_ghost(&store.variables, variable));
            haunted
        });
        self.clauses.cancel_visits(|variable| is_ghost(&self.variables, variable));
        self.free_indices.extend(ghosts.into_iter().map(Variable::index));
    }
}
