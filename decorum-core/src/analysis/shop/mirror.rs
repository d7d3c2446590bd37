//! A shop with time reversed. Placing tasks as early as they can be there places them as late as they can be here.

use std::sync::Arc;

use super::{LATEST, Lag, Precedence, Resource, Shop, Task, Use, Uses};
use crate::model::IntSet;

impl Shop {
    /// Each start is negated. It leaves out pauses, and the windows of tasks that can move.
    pub fn mirrored(&self) -> Self {
        let plain = |lag: &Lag| Lag { plus: lag.least(), ..Lag::default() };
        let stay = |it: &Use| Use {
            offset: -it.offset - it.length.least(),
            length: plain(&it.length),
            ..*it
        };
        let task = |it: &Task| {
            let (earliest, latest) = (-it.latest, if it.is_fixed() { -it.latest } else { LATEST });
            let needs =
                it.needs.iter().map(|it| it.map(|uses| Uses::from_iter(uses.iter().map(stay))));
            Task {
                window: IntSet::range(earliest, latest),
                earliest,
                latest,
                needs: needs.collect(),
                ..Task::default()
            }
        };
        let resource = |it: &Resource| {
            let mut taken =
                Vec::from_iter(it.taken.iter().map(|it| (-it.1, it.0.saturating_neg(), it.2)));
            taken.sort_unstable();
            Resource {
                taken,
                changeovers: it.changeovers.as_ref().map(|it| Arc::new(it.reversed())),
                ..*it
            }
        };
        let mut mirror = Self {
            tasks: self.tasks.iter().map(task).collect(),
            resources: self.resources.iter().map(resource).collect(),
            ..Self::default()
        };
        let precedences = self
            .tasks
            .iter()
            .flat_map(|it| &it.leaders)
            .filter(|it| !self.task(it.from).is_fixed());
        mirror.link(precedences.map(|it| Precedence {
            from: it.to,
            to: it.from,
            lags: it.lags.map(plain),
            ..*it
        }));
        mirror
    }
}
