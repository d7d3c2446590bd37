//! How much earlier a time can be, read off the totals of the nodes above it without changing any.

use super::{Edge, Graph, Role, Shape, Source};

/// Nodes further above a time than this, or after so many steps, are not looked at. The move's price still counts them.
const DEPTH: u32 = 6;
const MOST_STEPS: u64 = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pressure {
    None,
    /// It is no reason to move a time, but one to leave it.
    Soft,
    Hard,
}

pub(crate) struct Slack {
    /// It is negative if the time has to be later.
    pub amount: i64,
    /// The node that allows no more.
    pub tightest: Option<u32>,
    work: u64,
}

impl Graph {
    pub fn slack(&mut self, time: u32) -> Slack {
        let mut slack = Slack { amount: i64::MAX, tightest: None, work: 4 };
        slack.climb(self, &self.variables[time as usize].linear, (Source::Var(time), 1), DEPTH);
        self.state.work += slack.work;
        slack
    }

    /// The variable that a node wants to be large enough, if it is a precedence.
    #[inline]
    pub fn follower(&self, node: u32) -> Option<u32> {
        match self.node(node).is_precedence.then(|| self.adjacency[node as usize].follower)?? {
            Source::Node(element) => self.operator(element)?.selected?.var(),
            follower => follower.var(),
        }
    }

    /// How fast a node's total rises with one of its inputs, where that is known, or else 0.
    fn slope(&self, edge: &Edge) -> i64 {
        self.operator(edge.node).map_or(1, |it| {
            it.invariant.slope(it.operands(), edge.operand as usize, self.node(edge.node).total)
        })
    }
}

impl Slack {
    /// Follows the edges of a source that rises by `rate` for each unit of the time.
    fn climb(&mut self, graph: &Graph, edges: &[Edge], (source, rate): (Source, i64), depth: u32) {
        for edge in edges {
            if depth == 0 || self.work > MOST_STEPS {
                return;
            }
            self.work += 2;
            let (node, adjacency) = (graph.node(edge.node), &graph.adjacency[edge.node as usize]);
            let rate = rate.saturating_mul(edge.coefficient).saturating_mul(graph.slope(edge));
            let gap = match (node.shape, rate.signum()) {
                (_, 0) | (Shape::Outside, _) => continue,
                (Shape::Sum, _) => {
                    match node.role {
                        Role::Defines(var) => self.climb(
                            graph,
                            &graph.variables[var as usize].linear,
                            (Source::Var(var), rate),
                            depth - 1,
                        ),
                        Role::Cost if node.weight * (rate as f64) < 0.0 => self.limit(0, edge.node),
                        _ => {}
                    }
                    self.climb(
                        graph,
                        &adjacency.outputs,
                        (Source::Node(edge.node), rate),
                        depth - 1,
                    );
                    continue;
                }
                // The follower of an equation makes up for the other terms.
                _ if node.is_precedence
                    && node.low == node.high
                    && adjacency.follower != Some(source) =>
                {
                    continue;
                }
                (_, 1) if node.low != i64::MIN => node.total.saturating_sub(node.low),
                (_, -1) if node.high != i64::MAX => node.high.saturating_sub(node.total),
                _ => continue,
            };
            let amount = gap.div_euclid(rate.saturating_abs());
            match pressure(graph, edge.node, node.shape == Shape::Excess, depth, &mut self.work) {
                Pressure::Hard => self.limit(amount, edge.node),
                Pressure::Soft if node.shape == Shape::Excess || amount >= 0 => {
                    self.limit(amount.max(0), edge.node)
                }
                Pressure::Soft | Pressure::None => {}
            }
        }
    }

    fn limit(&mut self, amount: i64, node: u32) {
        if amount < self.amount {
            (self.amount, self.tightest) = (amount, Some(node));
        }
    }
}

/// What stands against a node's value rising, or falling.
fn pressure(graph: &Graph, index: u32, rises: bool, depth: u32, work: &mut u64) -> Pressure {
    let node = graph.node(index);
    let own = match node.role {
        Role::Required { .. } if rises => return Pressure::Hard,
        Role::Cost | Role::Wish { .. } if rises == (node.weight > 0.0) => Pressure::Soft,
        Role::Defines(_) => Pressure::Soft,
        _ => Pressure::None,
    };
    let outputs = if depth == 0 || *work > MOST_STEPS {
        &[]
    } else {
        &graph.adjacency[index as usize].outputs[..]
    };
    *work += outputs.len() as u64;
    let through = |edge: &Edge| {
        let (above, operator) = (graph.node(edge.node), graph.operator(edge.node));
        let slope = if operator.is_some_and(|it| it.invariant.is_maximum()) {
            1
        } else {
            graph.slope(edge)
        };
        let turns = match above.shape {
            Shape::Sum => false,
            Shape::Inside => above.low == i64::MIN,
            Shape::Excess | Shape::Outside => above.high == i64::MAX,
        };
        let pressure = match slope.signum() * edge.coefficient.signum() {
            0 => Pressure::None,
            sign => pressure(graph, edge.node, rises ^ turns ^ (sign < 0), depth - 1, work),
        };
        if operator.is_some() && rises { pressure } else { pressure.min(Pressure::Soft) }
    };
    outputs.iter().map(through).fold(own, Pressure::max)
}
