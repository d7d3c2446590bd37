//! A schedule as an order, from which the times follow: an *activity list*.

use crate::analysis::shop::{Shop, TOO_LATE};

/// How times follow from an order.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Scheme {
    /// A task may pass so many, less one, of those that came before it on a resource, to take a gap.
    pub reach: usize,
    /// Whether each task takes the option in which it ends first, among those that cost as much as its wish.
    pub is_greedy: bool,
}

impl Scheme {
    /// As far as keeps a whole generation within some milliseconds.
    pub fn far(shop: &Shop) -> usize {
        ((1 << 22) / shop.tasks.len()).max(32)
    }
}

#[derive(Default)]
pub struct Plan {
    pub scheme: Scheme,
    /// The fixed tasks come first, and each task after its predecessors.
    pub order: Vec<u32>,
    pub places: Vec<u32>,
    /// The time that each task is not wanted before, and the option that each choice is wanted to have.
    pub floors: Vec<i64>,
    pub wishes: Vec<u32>,
    /// What has come of these: starts, picks, and by how much the tasks up to each place miss their deadlines and lags.
    pub starts: Vec<i64>,
    pub picks: Vec<u32>,
    /// For each task, if any has a releaser: for how long after its start it has been booked as held.
    pub holds: Vec<i64>,
    pub excesses: Vec<f64>,
}

impl Clone for Plan {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, other: &Self) {
        self.scheme = other.scheme;
        self.order.clone_from(&other.order);
        self.places.clone_from(&other.places);
        self.floors.clone_from(&other.floors);
        self.wishes.clone_from(&other.wishes);
        self.starts.clone_from(&other.starts);
        self.picks.clone_from(&other.picks);
        self.holds.clone_from(&other.holds);
        self.excesses.clone_from(&other.excesses);
    }
}

impl Plan {
    /// One whose order has yet to be set.
    pub fn new(shop: &Shop, wishes: Vec<u32>) -> Self {
        let count = shop.tasks.len();
        Self {
            scheme: Scheme { reach: Scheme::far(shop), is_greedy: false },
            order: Vec::new(),
            places: vec![0; count],
            floors: vec![-TOO_LATE; count],
            picks: wishes.clone(),
            wishes,
            starts: shop.tasks.iter().map(|it| it.earliest).collect(),
            excesses: vec![0.0; count],
            holds: vec![0; if shop.has_holds() { count } else { 0 }],
        }
    }

    pub fn excess(&self) -> f64 {
        self.excesses.last().copied().unwrap_or(0.0)
    }

    #[inline]
    pub fn place(&self, task: u32) -> usize {
        self.places[task as usize] as usize
    }

    #[inline]
    pub fn start(&self, task: u32) -> i64 {
        self.starts[task as usize]
    }

    pub fn set_order(&mut self, order: Vec<u32>) {
        order.iter().zip(0..).for_each(|(&task, place)| self.places[task as usize] = place);
        self.order = order;
    }

    /// Whether a task that could take a resource has been left out.
    pub fn is_absent(&self, shop: &Shop, task: u32) -> bool {
        let is_refused =
            |&it: &u32| shop.choices[it as usize].refusal == Some(self.picks[it as usize]);
        shop.task(task).choices.iter().any(is_refused)
    }

    /// Lists the tasks as they start, and those that are left out last.
    pub fn sort_by_start(&mut self, shop: &Shop) {
        self.set_order(shop.order_by(|task| (self.is_absent(shop, task), self.start(task))));
    }
}
