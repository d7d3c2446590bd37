//! What each value of a variable would cost, all worked out at once from the nodes next to it and with no
//! trial: the jump values of Feasibility Jump (Luteberget and Sartor, 2023).
//!
//! Each edge is priced alone, so this is an estimate. It only proposes moves, which are then priced like any other.

use super::{Edge, Graph, Node, Role, Shape, Source, Tier};

/// Nodes further above a variable than this are not priced.
pub(super) const DEPTH: u32 = 2;

pub(crate) struct Estimator<'a, W> {
    pub(super) graph: &'a Graph,
    /// What it counts for a root to have another value.
    weigh: W,
    pub work: u64,
}

impl<'a, W: Fn(&Node, i64) -> f64> Estimator<'a, W> {
    pub fn new(graph: &'a Graph, weigh: W) -> Self {
        Self { graph, weigh, work: 0 }
    }

    #[inline]
    fn of_value(&mut self, index: u32, value: i64, depth: u32) -> f64 {
        let node = self.graph.node(index);
        let own = (self.weigh)(node, value);
        if node.is_final || depth == 0 || value == node.value {
            return own;
        }
        let step = value.wrapping_sub(node.value);
        match node.role {
            Role::Defines(var) => {
                self.of_edges(&self.graph.variables[var as usize].linear, step, depth - 1)
            }
            _ => {
                own + self.of_edges(&self.graph.adjacency[index as usize].outputs, step, depth - 1)
            }
        }
    }

    /// The price of a source rising by `step`.
    #[inline]
    pub(super) fn of_edges<'e>(
        &mut self,
        edges: impl IntoIterator<Item = &'e Edge>,
        step: i64,
        depth: u32,
    ) -> f64 {
        let mut price = 0.0;
        for edge in edges {
            let (node, shift) = (self.graph.node(edge.node), edge.coefficient.wrapping_mul(step));
            self.work += 1;
            let total = match self.graph.operator(edge.node) {
                None => node.total.wrapping_add(shift),
                Some(operator) if operator.is_quick => {
                    operator.price_with(edge.operand, shift, &mut self.work)
                }
                Some(_) => continue,
            };
            price += self.of_value(edge.node, node.value_for(total), depth);
        }
        price
    }

    /// The price of turning a 0/1 variable, apart from what that does to one node and to any definitions.
    pub fn of_flip(&mut self, var: u32, apart_from: Option<u32>) -> f64 {
        let graph = self.graph;
        let counts = |edge: &&Edge| {
            apart_from.is_none_or(|node| {
                edge.node != node && !matches!(graph.node(edge.node).role, Role::Defines(_))
            })
        };
        self.of_edges(
            graph.variables[var as usize].linear.iter().filter(counts),
            1 - 2 * graph.values[var as usize],
            DEPTH,
        )
    }

    /// The price of the tests for one value coming to hold, or with a `step` of -1, ceasing to.
    pub fn of_tests(&mut self, var: u32, value: i64, step: i64) -> f64 {
        self.of_edges(self.graph.variables[var as usize].testing(value), step, DEPTH)
    }

    /// Appends a price for each option of a variable, up to a constant.
    pub fn of_options(&mut self, var: u32, prices: &mut Vec<f64>) {
        let graph = self.graph;
        let (variable, now, first) =
            (&graph.variables[var as usize], graph.values[var as usize], prices.len());
        let options = &variable.options[..];
        self.of_runs(var, prices);
        for (value, edge) in variable.tests.iter().map(|it| (i64::from(it.0), &it.1)) {
            let place = variable.rank(value);
            if options.get(place) == Some(&value) {
                let step = if value == now { -1 } else { 1 };
                prices[first + place] += step as f64 * self.of_edges([edge], step, DEPTH);
            }
        }
        for pairs in &variable.pairs {
            for (price, &value) in prices[first..].iter_mut().zip(options) {
                *price +=
                    self.of_edges([&pairs.edge()], pairs.change(&graph.values, now, value), 0);
                self.work += pairs.work();
            }
        }
        let linear = variable
            .linear
            .iter()
            .filter(|edge| !self.is_run(edge))
            .map(|edge| (Source::Var(var), edge));
        let others: smallvec::SmallVec<[_; 16]> = linear
            .chain(variable.tabulated.iter().map(|it| (Source::Table(var, it.0), &it.1)))
            .collect();
        for (source, edge) in others {
            let (node, from, start) = (graph.node(edge.node), graph.read(source), prices.len());
            let step_to = |value| graph.image(source, value).wrapping_sub(from);
            match node.role {
                // A variable that this one alone defines is priced as a whole too.
                Role::Defines(mate)
                    if graph.inputs(edge.node).len() == 1
                        && graph.variables[mate as usize].options.len() > 2
                        && first == 0 =>
                {
                    self.of_options(mate, prices);
                    for (place, &value) in options.iter().enumerate() {
                        let theirs =
                            node.value.wrapping_add(step_to(value).wrapping_mul(edge.coefficient));
                        prices[place] += prices
                            .get(start + graph.variables[mate as usize].rank(theirs))
                            .copied()
                            .unwrap_or(0.0);
                    }
                    prices.truncate(start);
                }
                _ => {
                    let mut last = (0, 0.0);
                    for (price, step) in
                        prices[first..].iter_mut().zip(options.iter().map(|&it| step_to(it)))
                    {
                        if step != last.0 {
                            last = (step, self.of_edges([edge], step, DEPTH));
                        }
                        *price += last.1;
                    }
                    self.work += options.len() as u64 / 4;
                }
            }
        }
    }

    /// Whether an edge leads to a condition, which costs the same on a whole run of values.
    fn is_run(&self, edge: &Edge) -> bool {
        let node = self.graph.node(edge.node);
        !node.has_operator
            && matches!(node.shape, Shape::Inside | Shape::Outside)
            && edge.coefficient.unsigned_abs() == 1
    }

    /// Appends the prices that those edges give, by summing up where the runs begin and end.
    fn of_runs(&mut self, var: u32, prices: &mut Vec<f64>) {
        let (variable, now, first) =
            (&self.graph.variables[var as usize], self.graph.values[var as usize], prices.len());
        prices.resize(first + variable.options.len() + 1, 0.0);
        for edge in &variable.linear {
            if !self.is_run(edge) {
                continue;
            }
            let node = self.graph.node(edge.node);
            let (below, above) =
                (node.low.saturating_sub(node.total), node.high.saturating_sub(node.total));
            let (below, above) = if edge.coefficient > 0 {
                (below, above)
            } else {
                (above.saturating_neg(), below.saturating_neg())
            };
            let flip = self.of_value(edge.node, 1 - node.value, DEPTH);
            let inside =
                if (node.value == 1) == (node.shape == Shape::Inside) { -flip } else { flip };
            prices[first + variable.rank(now.saturating_add(below))] += inside;
            prices[first + variable.rank(now.saturating_add(above).saturating_add(1))] -= inside;
        }
        prices.pop();
        let mut sum = 0.0;
        for price in &mut prices[first..] {
            sum += *price;
            *price = sum;
        }
        self.work += (variable.linear.len() + variable.options.len() / 2) as u64;
    }
}

impl Graph {
    /// The edges that count when a variable has a value, or when a 0/1 variable is 1.
    fn edges_at(&self, var: u32, value: i64) -> impl Iterator<Item = &Edge> {
        let variable = &self.variables[var as usize];
        variable
            .testing(value)
            .chain(variable.linear.iter().filter(move |_| variable.range == (0, 1) && value == 1))
    }

    /// The mean part that such a value takes of each capacity that it is weighed against, if there is any.
    pub fn bulk(&self, var: u32, value: i64) -> Option<f64> {
        let part = |(index, load): (u32, i64)| {
            let node = self.node(index);
            let room = node
                .high
                .checked_sub(self.adjacency[index as usize].least_total)
                .filter(|_| node.high < i64::MAX)?;
            let is_capacity =
                matches!(node.role, Role::Required { unit } if unit > 1.0) && !node.has_operator;
            (is_capacity && load > 0).then(|| load as f64 / room.max(1) as f64)
        };
        let loads = self
            .edges_at(var, value)
            .map(|it| (it.node, it.coefficient))
            .chain(self.loads(var, value));
        let (total, count) =
            loads.filter_map(part).fold((0.0, 0.0), |sum, it| (sum.0 + it, sum.1 + 1.0));
        (count > 0.0).then(|| total / count)
    }

    /// The wishes that the present trial has broken, with their tiers and weights.
    pub fn newly_broken_wishes(&self) -> impl Iterator<Item = (Tier, f64)> {
        let roots = self.state.log.roots.iter().filter(|it| it.1 == 0).map(|it| self.node(it.0));
        roots
            .filter(|root| matches!(root.role, Role::Wish { .. }) && root.value > 0)
            .map(|root| (root.tier, root.weight))
    }

    /// What the tables and the costs on a variable alone give for a value. Of a successor, it is a distance.
    pub fn distance(&self, var: u32, value: i64) -> f64 {
        let variable = &self.variables[var as usize];
        let tables = variable
            .tabulated
            .iter()
            .map(|&(table, _)| self.tables[table as usize].of(value) as f64);
        let costs =
            variable.testing(value).map(|edge| (self.node(edge.node), edge.coefficient as f64));
        tables.chain(costs.filter(|it| it.0.role == Role::Cost).map(|it| it.0.weight * it.1)).sum()
    }
}
