//! Ejection chains (Glover, 1996): further changes, each aimed at a constraint that the move has made worse.

use smallvec::SmallVec;

use super::Search;

/// The most changes in a chain. It is given up when more constraints than `BROKEN` are worse at once.
const LINKS: usize = 6;
const BROKEN: usize = 3;

/// Which decision is ejected, and where to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ejection {
    /// Any change that helps.
    Any,
    /// The culprit is the one that looks cheapest.
    Cheapest,
    /// The culprit takes a value that looks cheap.
    Jump,
    /// The culprit goes from one of the first change's two values to the other.
    Kempe,
    /// The culprit is a quantity, and another gets what it gives up.
    Transfer,
}

impl Search {
    /// Says whether the move is still worth a look.
    pub(super) fn eject(&mut self, ejection: Ejection) -> bool {
        let (mut seen, mut worse) = (0, SmallVec::<[(u32, i64); 16]>::new());
        for _ in 0..LINKS {
            let graph = &self.graph;
            for &(root, old, _) in &graph.state.log.roots[seen..] {
                let is_worse = graph.node(root).is_required() && graph.node(root).value > old;
                if is_worse
                    && worse.iter().all(|it| it.0 != root)
                    && (old == 0 || graph.is_listed(root))
                {
                    worse.push((root, old));
                    if worse.len() > BROKEN {
                        return false;
                    }
                }
            }
            seen = graph.state.log.roots.len();
            let Some(&(root, _)) = self.random.choice(&worse) else { break };
            if self.link(ejection, root).is_none() {
                break;
            }
            self.graph.propagate();
            self.retime(f64::INFINITY);
            worse.retain(|it| self.graph.node(it.0).value > it.1);
        }
        true
    }

    /// If it fails, it has changed nothing.
    fn link(&mut self, ejection: Ejection, root: u32) -> Option<()> {
        let target = if ejection == Ejection::Cheapest {
            self.cheapest_target_from(root)
        } else {
            self.target_from(root)
        }?;
        let ((decision, wanted), (first, second)) = (self.wanted(target)?, self.exchanged);
        let value = match ejection {
            Ejection::Kempe if self.get(decision) == first => second,
            Ejection::Kempe => first,
            Ejection::Transfer => return self.transfer(decision, wanted),
            Ejection::Jump => self.cheap_value(decision),
            Ejection::Cheapest if self.size(decision) > 2 && self.is_vacant(target.var) => {
                self.cheap_value(decision)
            }
            Ejection::Any | Ejection::Cheapest => wanted,
        };
        self.put(decision, value)
    }
}
