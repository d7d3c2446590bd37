//! From the parts that have been read to a shop: numbering its tasks and choices, and linking them.

use smallvec::{SmallVec, smallvec};

use super::reading::{Arrow, Booking, Part, Reader};
use super::{
    Choice, LATEST, Lag, MOST_TASKS, NEVER, ORIGIN, Precedence, Shop, Table, Task, Use, Uses,
};
use crate::analysis::structure::topological;
use crate::model::IntSet;

impl Reader<'_> {
    fn add_task(&mut self, var: Option<u32>) -> u32 {
        let next = self.shop.tasks.len() as u32;
        let task = var.map_or(next, |var| *self.tasks.entry(var).or_insert(next));
        if task == next {
            let window =
                var.map_or(IntSet::range(0, 0), |var| self.symbols.problem.domain(var).clone());
            self.shop.tasks.push(Task { var, window, ..Task::default() });
        }
        task
    }

    /// A table on decisions as one on choices.
    pub fn table<T>(&mut self, decisions: &[u32], cells: SmallVec<[T; 1]>) -> Table<T> {
        let (mut choices, mut stride) = (SmallVec::new(), 1);
        for &decision in decisions {
            let next = self.shop.choices.len() as u32;
            let choice = *self.choices.entry(decision).or_insert(next);
            if choice == next {
                let values = Vec::from_iter(self.options(decision).values());
                let (allowed, tasks) = ((0..values.len() as u32).collect(), SmallVec::new());
                let decision = self.symbols.structure.decisions[decision as usize].clone();
                self.shop.choices.push(Choice { decision, values, allowed, tasks, refusal: None });
            }
            choices.push((choice, stride));
            stride *= self.shop.choices[choice as usize].values.len() as u32;
        }
        Table { choices, cells }
    }

    /// It fails if the task has another releaser already.
    fn book(&mut self, Booking { start, releaser, decisions, stays }: &Booking) -> Option<()> {
        let (task, resource) = (self.add_task(*start) as usize, self.shop.resources.len() as u32);
        let mut table = self.table::<Uses>(decisions, SmallVec::new());
        let place = self.shop.tasks[task].needs.iter().position(|it| it.choices == table.choices);
        if place.is_none() {
            let sizes =
                table.choices.iter().map(|it| self.shop.choices[it.0 as usize].values.len());
            table.cells = smallvec![Uses::new(); sizes.product()];
            self.shop.tasks[task].needs.push(table);
        }
        let needs = &mut self.shop.tasks[task].needs;
        let place = place.unwrap_or(needs.len() - 1);
        stays.iter().for_each(|&(cell, it)| needs[place].cells[cell].push(Use { resource, ..it }));
        let Some(releaser) = releaser.map(|it| self.add_task(Some(it))) else { return Some(()) };
        (*self.shop.tasks[task].releaser.get_or_insert(releaser) == releaser).then_some(())
    }

    /// It takes the resources, and the times that precedences link to their tasks.
    pub fn assemble(&mut self, parts: Vec<(u32, Part)>) -> Option<()> {
        let (mut others, mut links) = (Vec::new(), Vec::new());
        self.add_task(None);
        for (slot, part) in parts {
            if let Part::Resource(resource, bookings) = part {
                bookings.iter().try_for_each(|it| self.book(it))?;
                self.shop.resources.push(resource);
                self.bookings.push(bookings);
                continue;
            }
            if let Part::Arrow(Arrow { ends: [Some(from), Some(to)], .. }) = part {
                links.extend([(from, to), (to, from)]);
            }
            others.push((slot, part));
        }
        links.sort_unstable();
        let mut reached = 0;
        while let Some(var) = self.shop.tasks.get(reached).map(|it| it.var) {
            let linked = links[links.partition_point(|it| Some(it.0) < var)..].iter();
            linked.take_while(|it| Some(it.0) == var).for_each(|it| _ = self.add_task(Some(it.1)));
            reached += 1;
        }
        let mut precedences = Vec::new();
        // A precedence that never applies has a releaser listed after its holder.
        for from in 0..self.shop.tasks.len() as u32 {
            let Some(to) = self.shop.task(from).releaser else { continue };
            self.shop.tasks[to as usize].holders.push(from);
            let lags = self.table(&[], smallvec![Lag { plus: NEVER, ..Lag::default() }]);
            precedences.push(Precedence { from, to, lags, is_ordering: false, slot: 0 });
        }
        others.sort_by_cached_key(|it| matches!(it.1, Part::Options(..)));
        for (slot, part) in others {
            self.is_absorbed[slot as usize] &= self.absorb(slot, part, &mut precedences).is_some();
        }
        for task in &mut self.shop.tasks {
            (task.earliest, task.latest) =
                task.window.bounds().filter(|it| it.0.unsigned_abs() < LATEST as u64)?;
            task.latest = task.latest.min(LATEST);
        }
        let is_sound = |it: &Task| {
            it.needs.iter().flat_map(|it| &it.cells).all(|uses| {
                uses.iter().enumerate().all(|(place, it)| {
                    uses[..place].iter().all(|other| other.resource != it.resource)
                })
            }) && (it.needs.len() < 2 || is_apart(it))
        };
        (self.shop.tasks.iter().all(is_sound)
            && self.shop.choices.iter().all(|it| !it.allowed.is_empty()))
        .then_some(())?;
        (2..=MOST_TASKS).contains(&self.shop.tasks.len()).then_some(())?;
        self.shop.settle_order(precedences);
        self.shop.attach_choices();
        Some(())
    }

    /// It fails on what has nothing to do with the shop.
    fn absorb(&mut self, slot: u32, part: Part, precedences: &mut Vec<Precedence>) -> Option<()> {
        match part {
            Part::Resource(..) => {}
            Part::Arrow(Arrow { ends, decisions, lags }) => {
                let [from, to] =
                    ends.map(|it| it.map_or(Some(ORIGIN), |var| self.tasks.get(&var).copied()));
                let (from, to) = from.zip(to)?;
                let lags = self.table(&decisions, lags);
                precedences.push(Precedence { from, to, lags, is_ordering: false, slot });
            }
            Part::Window(var, values) => {
                let task = &mut self.shop.tasks[*self.tasks.get(&var)? as usize];
                let window = task.window.without(&values.complement());
                let is_later = window.at_or_above(i64::MIN) > task.window.at_or_above(i64::MIN);
                (task.window, task.release) =
                    (window, Some(slot).filter(|_| is_later).or(task.release));
            }
            Part::Options(decision, is_allowed) => {
                let choice = *self.choices.get(&decision)?;
                self.shop.choices[choice as usize].allowed.retain(|&it| is_allowed[it as usize]);
            }
        }
        Some(())
    }
}

/// Whether no resource is in two of a task's tables. A task is placed against the others, and not against itself.
fn is_apart(task: &Task) -> bool {
    let tables = task.needs.iter().enumerate();
    let mut resources = Vec::from_iter(
        tables
            .flat_map(|(table, it)| it.cells.iter().flatten().map(move |it| (it.resource, table))),
    );
    resources.sort_unstable();
    resources.windows(2).all(|it| it[0].0 != it[1].0 || it[0].1 == it[1].1)
}

impl Shop {
    /// Of the precedences between tasks that can move, those without a negative lag are ordering, unless they close a cycle.
    fn settle_order(&mut self, mut precedences: Vec<Precedence>) {
        let is_forward = |it: &&Precedence| {
            !self.task(it.from).is_fixed()
                && !self.task(it.to).is_fixed()
                && it.lags.cells.iter().all(|it| it.plus == NEVER || it.least() >= 0)
        };
        let is_forward = Vec::from_iter(precedences.iter().map(|it| is_forward(&it)));
        let mut arcs = Vec::from_iter(
            precedences.iter().zip(&is_forward).filter(|it| *it.1).map(|it| (it.0.from, it.0.to)),
        );
        arcs.sort_unstable();
        let (tasks, mut places) =
            (Vec::from_iter(0..self.tasks.len() as u32), vec![0; self.tasks.len()]);
        for (place, task) in topological(&tasks, &arcs, |_| ()).into_iter().enumerate() {
            places[task as usize] = place;
        }
        for (it, is_forward) in precedences.iter_mut().zip(is_forward) {
            it.is_ordering = is_forward && places[it.from as usize] < places[it.to as usize];
        }
        self.link(precedences);
    }

    /// A choice is made at the first task that needs it. One that only precedences depend on is needed at both their ends.
    fn attach_choices(&mut self) {
        let mut pairs = Vec::new();
        let sizes = |task: &Task, choice: u32| {
            task.needs.iter().flat_map(|it| &it.choices).any(|it| it.0 == choice)
        };
        for (task, number) in self.tasks.iter().zip(0..) {
            pairs.extend(task.needs.iter().flat_map(|it| &it.choices).map(|it| (it.0, number)));
            for &Precedence { from, to, ref lags, .. } in &task.leaders {
                let others = lags
                    .choices
                    .iter()
                    .filter(|it| !sizes(task, it.0) && !sizes(self.task(from), it.0));
                pairs.extend(
                    others.flat_map(|it| [(it.0, from), (it.0, to)]).filter(|it| it.1 != ORIGIN),
                );
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        for (choice, task) in pairs {
            self.choices[choice as usize].tasks.push(task);
            self.tasks[task as usize].choices.push(choice);
        }
        for (choice, number) in self.choices.iter_mut().zip(0..) {
            let tables = choice.tasks.iter().flat_map(|&it| &self.tasks[it as usize].needs);
            let mut is_needed = vec![false; choice.values.len()];
            for (table, stride) in
                tables.filter_map(|it| Some((it, it.choices.iter().find(|it| it.0 == number)?.1)))
            {
                for (cell, uses) in table.cells.iter().enumerate() {
                    is_needed[cell / stride as usize % choice.values.len()] |= !uses.is_empty();
                }
            }
            choice.refusal = choice
                .allowed
                .iter()
                .copied()
                .find(|&it| !is_needed[it as usize])
                .filter(|_| is_needed.contains(&true));
        }
    }
}
