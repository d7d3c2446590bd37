//! `regular` and `cardinality`.

use std::sync::Arc;

use super::Builder;
use crate::deductions::{Amount, Atom, Sum, View};
use crate::model::{IntSet, Quota, Rows, Transitions};
use crate::propagators::Encoding;
use crate::sorting::Arrange;

impl Builder<'_> {
    /// A chain of tables through a variable for each state on the way, which is arc consistent.
    fn require_path(
        &mut self,
        guard: Atom,
        symbols: &[View],
        start: u32,
        steps: Vec<[i64; 3]>,
        ends: &IntSet,
    ) {
        let states: IntSet = steps.iter().map(|step| step[2]).chain([start.into()]).collect();
        let rows = Arc::new(Rows::new(3, steps.len(), steps.into_flattened()));
        let mut state = View::constant(start.into());
        for &symbol in symbols {
            if self.abandons(rows.len()) {
                return;
            }
            let (low, high) = states.bounds().unwrap_or_default();
            let next = if states.size() <= Encoding::LIMIT as u128 {
                self.one_of(&states, low)
            } else {
                self.integer(low.into(), high.into(), 0)
            };
            self.require_table(guard, &[state, symbol, next], &rows);
            state = next;
        }
        self.require_in(guard, &state, ends);
    }

    pub fn require_accepted(&mut self, guard: Atom, symbols: &[View], automaton: &Transitions) {
        let steps = automaton
            .steps
            .iter()
            .map(|&(from, symbol, to)| [from.into(), symbol, to.into()])
            .collect();
        self.require_path(guard, symbols, automaton.start, steps, &accepting(automaton));
    }

    /// Completes the automaton with a dead state and a class for all other symbols, and asks for
    /// a path that does not end in an accepting state.
    pub fn require_rejected(&mut self, guard: Atom, symbols: &[View], automaton: &Transitions) {
        let alphabet: Vec<i64> =
            automaton.steps.iter().map(|step| step.1).collect::<IntSet>().values().collect();
        let classes: Vec<View> =
            symbols.iter().map(|symbol| self.class_of(symbol, &alphabet)).collect();
        let dead = automaton.accepting.len() as u32;
        let step = |state: u32, class: usize| {
            let next = alphabet.get(class).and_then(|&symbol| automaton.next(state, symbol));
            [state.into(), class as i64, next.unwrap_or(dead).into()]
        };
        let steps = (0..=dead)
            .flat_map(|state| (0..=alphabet.len()).map(move |class| (state, class)))
            .map(|(state, class)| step(state, class))
            .collect();
        self.require_path(
            guard,
            &classes,
            automaton.start,
            steps,
            &accepting(automaton).complement(),
        );
    }

    /// The index of a view's value in an alphabet, or the alphabet's length if it is not there.
    fn class_of(&mut self, view: &View, alphabet: &[i64]) -> View {
        let mut options: Vec<_> = alphabet
            .iter()
            .zip(0..)
            .map(|(&symbol, class)| (self.is_value(view, symbol.into()), View::constant(class)))
            .collect();
        let known = self.any(options.iter().map(|option| option.0));
        options.push((!known, View::constant(alphabet.len() as i128)));
        self.choice(options)
    }

    /// Sums that are all at most zero exactly when each value is taken as often as it should be.
    pub fn miscounts(&mut self, views: &[View], limits: &[Quota]) -> Vec<Sum> {
        let mut sums = Vec::new();
        for limit in limits {
            if self.abandons(0) {
                return Vec::new();
            }
            let terms = views
                .iter()
                .map(|view| (1, Amount::Flag(self.is_value(view, limit.value.into()))))
                .collect();
            let count = Sum { terms, constant: 0 };
            sums.extend([count.clone() - i128::from(limit.most), -count + i128::from(limit.least)]);
        }
        // Counting each value alone would not see that the needs add up to more than there is.
        let mut needs: Vec<_> =
            limits.iter().map(|limit| (limit.value, -i128::from(limit.least.max(0)))).collect();
        needs.arrange();
        needs.dedup_by_key(|need| need.0);
        sums.push((-needs.iter().map(|need| need.1).sum::<i128>() - views.len() as i128).into());
        sums
    }
}

fn accepting(automaton: &Transitions) -> IntSet {
    (0..)
        .zip(&automaton.accepting)
        .filter(|(_, accepts)| **accepts)
        .map(|(state, _)| state)
        .collect()
}
