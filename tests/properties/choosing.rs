//! Listed values with namesakes among them, term weights, saved plans and clones that live side by side.
//! Each answer of each clone is held against the values' own `==`.

use std::cell::RefCell;

use decorum::prelude::*;
use decorum::{Choice, Error, Mistake};
use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, prop_oneof};
use proptest::sample::subsequence;

use crate::check_one_in;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Person(&'static str, i64);

const PEOPLE: [Person; 6] = [
    Person("Amy", 1),
    Person("Dan", 2),
    Person("Sam", 3),
    Person("Sam", 4),
    Person("Kit", 5),
    Person("Kit", 6),
];

/// On three shifts and an hour.
#[derive(Clone, Debug)]
enum Rule {
    AllDifferent,
    Same(usize, usize),
    Is(usize, Person),
    Among(usize, Vec<Person>),
    Once(Person),
    /// A function of a shift and the hour.
    Before(usize),
    /// A function of the hour.
    Odd,
}

#[derive(Clone, Debug)]
struct Wish {
    rule: Rule,
    level: u32,
    /// Its weight is the hour.
    is_weighed: bool,
}

#[derive(Clone, Debug)]
enum Edit {
    SetChoices(usize, Vec<Person>),
    SetAllChoices(Vec<Person>),
    SetHours(Vec<i64>),
    Add(Wish),
    Replace(usize, Wish),
    Remove(usize),
    ToggleOrdered,
    Clone,
    /// Goes on with another of the clones.
    Switch(usize),
    Restore,
}

type Assignment = ([Person; 3], i64);

impl Rule {
    fn holds(&self, (who, hour): Assignment) -> bool {
        match self {
            Self::AllDifferent => who[0] != who[1] && who[0] != who[2] && who[1] != who[2],
            Self::Same(a, b) => who[*a] == who[*b],
            Self::Is(shift, person) => who[*shift] == *person,
            Self::Among(shift, people) => people.contains(&who[*shift]),
            Self::Once(person) => who.iter().filter(|it| *it == person).count() == 1,
            Self::Before(shift) => who[*shift].1 < hour,
            Self::Odd => hour % 2 == 1,
        }
    }
}

#[derive(Clone)]
struct Desk {
    solver: Solver,
    who: [Choice<Person>; 3],
    hour: Var<i64>,
    lists: [Vec<Person>; 3],
    hours: Vec<i64>,
    wishes: Vec<(ConstraintId, Wish)>,
    is_ordered: bool,
    plans: Vec<(Solution, Assignment)>,
}

impl Desk {
    fn new(lists: [Vec<Person>; 3]) -> Self {
        let mut solver = Solver::new();
        let who = [0, 1, 2]
            .map(|at| solver.choice(format!("shift {at}"), lists[at].clone(), |it| it.0).unwrap());
        let (hour, hours) = (solver.var("hour", 1..4).unwrap(), vec![1, 2, 3]);
        Self { solver, who, hour, lists, hours, wishes: vec![], is_ordered: false, plans: vec![] }
    }

    fn constraint(&mut self, wish: &Wish) -> Constraint {
        let (who, hour, calls) = (&self.who, self.hour, RefCell::new(Vec::new()));
        let is_odd = |hour: i64| {
            calls.borrow_mut().push(hour);
            hour % 2 == 1
        };
        let build = || match &wish.rule {
            Rule::AllDifferent => all_different(who),
            Rule::Same(a, b) => who[*a].eq(&who[*b]),
            Rule::Is(shift, person) => who[*shift].eq(person),
            Rule::Among(shift, people) => who[*shift].is_in(people),
            Rule::Once(person) => cardinality(who, [(person, 1)]),
            Rule::Before(shift) => (&who[*shift], hour).satisfies(|(it, hour)| it.1 < hour),
            Rule::Odd => hour.satisfies(is_odd),
        };
        model! { self.solver => let condition = build(); }
        assert!(!matches!(wish.rule, Rule::Odd) || calls.take() == self.hours);
        let constraint = Constraint::new(condition).pref(wish.level);
        if wish.is_weighed { constraint.weight(hour) } else { constraint.weight(1) }
    }

    /// Each shift has a function of its own for the texts, unless all are given one list.
    fn set_choices(&mut self, shift: usize, list: &[Person], is_shared: bool) -> Vec<ConstraintId> {
        let (solver, who, people) = (&mut self.solver, &mut self.who[shift], list.iter().copied());
        let outcome = match shift {
            _ if is_shared => solver.set_choices(who, people, |it| it.0),
            0 => solver.set_choices(who, people, |it| it.0),
            1 => solver.set_choices(who, people, |it| it.0),
            _ => solver.set_choices(who, people, |it| if it.1 == 5 { "Kat" } else { it.0 }),
        };
        match outcome {
            Err(Error::Invalid { mistake: Mistake::AmbiguousText { .. }, .. }) => Vec::new(),
            outcome => {
                self.lists[shift] = list.to_vec();
                outcome.unwrap()
            }
        }
    }

    fn edit(&mut self, edit: &Edit) {
        let (count, mut outgrown) = (self.wishes.len(), Vec::new());
        match edit {
            Edit::SetChoices(shift, list) => outgrown = self.set_choices(*shift, list, false),
            Edit::SetAllChoices(list) => {
                (0..3).for_each(|shift| outgrown.extend(self.set_choices(shift, list, true)))
            }
            Edit::SetHours(hours) => {
                self.hours.clone_from(hours);
                outgrown = self.solver.set_domain(self.hour, hours).unwrap();
            }
            Edit::Add(wish) => {
                let constraint = self.constraint(wish);
                self.wishes.push((self.solver.add(constraint).unwrap(), wish.clone()));
            }
            Edit::Replace(pick, wish) if count > 0 => {
                self.wishes[pick % count].1 = wish.clone();
                outgrown.push(self.wishes[pick % count].0);
            }
            Edit::Remove(pick) if count > 0 => {
                self.solver.remove(self.wishes.remove(pick % count).0).unwrap()
            }
            Edit::ToggleOrdered => {
                self.is_ordered ^= true;
                let ordered = self.is_ordered.then_some(Comparator::Ordered);
                self.solver.set_comparator(ordered.unwrap_or(Comparator::Weighted));
            }
            Edit::Restore => self.restore(),
            _ => {}
        }
        for (id, wish) in self.wishes.clone().into_iter().filter(|it| outgrown.contains(&it.0)) {
            let constraint = self.constraint(&wish);
            self.solver.replace(id, constraint).unwrap();
        }
    }

    /// A saved value comes back as the one value that has its text.
    fn restore(&mut self) {
        let Some((plan, _)) = self.plans.first() else { return };
        let saved: decorum::SavedPlan =
            serde_json::from_value(serde_json::to_value(plan).unwrap()).unwrap();
        let restored = self.solver.restore(&saved).unwrap().solution;
        for shift in 0..2 {
            let namesakes = self.lists[shift].iter().filter(|it| it.0 == saved.values[shift].text);
            let due = namesakes.clone().next().filter(|_| namesakes.count() == 1);
            assert_eq!(restored.get(&self.who[shift]).as_ref(), due);
        }
        self.solver.start_from_plan(&restored).unwrap();
    }

    /// What the comparator minimises, lexicographically.
    fn rank(&self, assignment: Assignment) -> Vec<i64> {
        let costs = |level| {
            let wishes = self.wishes.iter().map(|it| &it.1).filter(move |it| it.level == level);
            wishes.map(|it| {
                i64::from(!it.rule.holds(assignment)) * if it.is_weighed { assignment.1 } else { 1 }
            })
        };
        match self.is_ordered {
            true => [1, 2].into_iter().flat_map(costs).collect(),
            false => vec![costs(1).sum(), costs(2).sum()],
        }
    }

    fn judge(&mut self) {
        let plan = self.solver.solve().unwrap();
        let read =
            |plan: &Solution| (self.who.each_ref().map(|it| plan.value(it)), plan.value(self.hour));
        let found = read(&plan);
        assert!((0..3).all(|shift| self.lists[shift].contains(&found.0[shift])));
        let broken = self.wishes.iter().filter(|it| !it.1.rule.holds(found));
        assert_eq!(plan.relaxed(), Vec::from_iter(broken.map(|it| it.0)));

        let [a, b, c] = &self.lists;
        let teams =
            a.iter().flat_map(|&a| b.iter().flat_map(move |&b| c.iter().map(move |&c| [a, b, c])));
        let all = teams.flat_map(|team| self.hours.iter().map(move |&hour| (team, hour)));
        assert_eq!(Some(self.rank(found)), all.map(|it| self.rank(it)).min());
        self.plans.iter().for_each(|(plan, values)| assert_eq!(read(plan), *values));
        self.plans.push((plan, found));
        self.plans.drain(..self.plans.len().saturating_sub(3));
    }
}

fn list() -> impl Strategy<Value = Vec<Person>> + Clone {
    subsequence(PEOPLE.to_vec(), 1..=3).prop_shuffle()
}

fn wish() -> impl Strategy<Value = Wish> {
    let (shift, person) = (0..3_usize, proptest::sample::select(PEOPLE.to_vec()));
    let rule = prop_oneof![
        Just(Rule::AllDifferent),
        (shift.clone(), shift.clone()).prop_map(|(a, b)| Rule::Same(a, b)),
        (shift.clone(), person.clone()).prop_map(|(shift, it)| Rule::Is(shift, it)),
        (shift.clone(), list()).prop_map(|(shift, it)| Rule::Among(shift, it)),
        person.prop_map(Rule::Once),
        shift.prop_map(Rule::Before),
        Just(Rule::Odd),
    ];
    (rule, 1..=2_u32, proptest::bool::ANY).prop_map(|(rule, level, is_weighed)| Wish {
        rule,
        level,
        is_weighed,
    })
}

fn edit() -> impl Strategy<Value = Edit> {
    prop_oneof![
        6 => (0..3_usize, list()).prop_map(|(shift, it)| Edit::SetChoices(shift, it)),
        3 => list().prop_map(Edit::SetAllChoices),
        2 => subsequence(Vec::from_iter(1..=6), 1..=3).prop_map(Edit::SetHours),
        8 => wish().prop_map(Edit::Add),
        2 => (0..64_usize, wish()).prop_map(|(pick, it)| Edit::Replace(pick, it)),
        1 => (0..64_usize).prop_map(Edit::Remove),
        1 => Just(Edit::ToggleOrdered),
        1 => Just(Edit::Clone),
        2 => (0..64_usize).prop_map(Edit::Switch),
        1 => Just(Edit::Restore),
    ]
}

#[test]
fn equality_decides_among_namesakes_in_every_clone() {
    let lists =
        prop_oneof![[list(), list(), list()], list().prop_map(|it| [it.clone(), it.clone(), it])];
    check_one_in(1, (lists, vec(edit(), 0..40)), |(lists, edits)| {
        let mut desks = vec![Desk::new(lists)];
        for edit in &edits {
            let last = desks.len() - 1;
            match edit {
                Edit::Clone => desks.push(desks[0].clone()),
                Edit::Switch(pick) => desks.swap(0, pick % (last + 1)),
                _ => desks[0].edit(edit),
            }
            desks[0].judge();
        }
    });
}
