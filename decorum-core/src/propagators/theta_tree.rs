//! The Θ-Λ-tree of Vilím, Barták and Čepek (2004): the earliest time by which a set of tasks can be
//! done one after another, and the latest that this gets if one of some *candidates* joins them.

/// Before any time, and far enough from the end of `i128` to add lengths to.
const NEVER: i128 = i128::MIN / 2;

/// The total length and the earliest end of the members under a node, without a candidate and with
/// the one that makes each greatest.
#[derive(Clone, Copy)]
struct Subtree {
    work: i128,
    end: i128,
    most_work: i128,
    latest_end: i128,
}

const EMPTY: Subtree = Subtree { work: 0, end: NEVER, most_work: 0, latest_end: NEVER };

/// Its leaves are the tasks, in order of their earliest starts.
#[derive(Clone, Default)]
pub(super) struct ThetaTree {
    nodes: Vec<Subtree>,
}

impl ThetaTree {
    pub fn reset(&mut self, tasks: usize) {
        self.nodes.clear();
        self.nodes.resize(2 * tasks.next_power_of_two(), EMPTY);
    }

    pub fn set_member(&mut self, leaf: usize, start: i128, work: i128) {
        let end = start + work;
        self.set(leaf, Subtree { work, end, most_work: work, latest_end: end });
    }

    pub fn set_candidate(&mut self, leaf: usize, start: i128, work: i128) {
        self.set(leaf, Subtree { most_work: work, latest_end: start + work, ..EMPTY });
    }

    pub fn remove(&mut self, leaf: usize) {
        self.set(leaf, EMPTY);
    }

    pub fn is_member(&self, leaf: usize) -> bool {
        self.nodes[self.nodes.len() / 2 + leaf].work > 0
    }

    /// The earliest end of the members.
    pub fn end(&self) -> i128 {
        self.nodes[1].end
    }

    /// A candidate with which the members cannot end by `deadline`. Alone, they must be able to.
    pub fn late_candidate(&self, deadline: i128) -> Option<usize> {
        if self.nodes[1].latest_end <= deadline {
            return None;
        }
        let (leaves, mut node, mut by_work) = (self.nodes.len() / 2, 1, false);
        while node < leaves {
            let [whole, early, late] = [node, 2 * node, 2 * node + 1].map(|it| &self.nodes[it]);
            let is_late = if by_work {
                whole.most_work == early.work + late.most_work
            } else {
                by_work = whole.latest_end == early.end + late.most_work;
                by_work || whole.latest_end == late.latest_end
            };
            node = 2 * node + usize::from(is_late);
        }
        Some(node - leaves)
    }

    fn set(&mut self, leaf: usize, subtree: Subtree) {
        let mut node = self.nodes.len() / 2 + leaf;
        self.nodes[node] = subtree;
        while node > 1 {
            node /= 2;
            let (early, late) = (&self.nodes[2 * node], &self.nodes[2 * node + 1]);
            let through = (early.end + late.most_work).max(early.latest_end + late.work);
            self.nodes[node] = Subtree {
                work: early.work + late.work,
                end: late.end.max(early.end + late.work),
                most_work: (early.most_work + late.work).max(early.work + late.most_work),
                latest_end: late.latest_end.max(through),
            };
        }
    }
}
