//! What several formulas have in common, kept once: a long term such as a machine's load, a long list of
//! variables that `element`s index, or the keys of a group. A formula stays whole by itself, since it owns a share of each.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock, Weak};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::bounds::Known;
use super::compile::depth;
use super::expansion::Expansion;
use super::flatten::flatten;
use super::formula::{Formula, Node, Operand};
use super::group::{Layout, Members};
use super::int_set::IntSet;
use super::list::Roster;
use super::mistake::Mistake;
use super::op::Op;
use super::revision::Revision;
use super::seen::{Seen, Sight};
use super::tree::Tree;

/// A term or a list of fewer operands is copied. The tests' formulas are short, and are to go both ways.
const LONG: usize = if cfg!(all(feature = "self-check", debug_assertions)) { 4 } else { 64 };

#[derive(Debug)]
pub(crate) struct Shared {
    pub id: Revision,
    /// It has nothing shared in it. That of a list is the `Max` of the items, which are variables and constants.
    /// That of a group is an `Element` of its rows.
    pub formula: Formula,
    pub variables: Box<[u32]>,
    /// What the notes in its tree said.
    pub seen: Seen<u32>,
    pub is_tabulated: bool,
    pub(super) depth: usize,
    /// The bytes that it takes in a store, once that has been estimated.
    pub bytes: OnceLock<u64>,
    layout: OnceLock<Layout>,
    origin: Origin,
}

/// What it is recognised by when it comes again.
#[derive(Clone, Debug)]
enum Origin {
    /// Holding it keeps the address from being used for another.
    Tree(Weak<Op<Tree>>),
    /// The hash of its items.
    List(u64),
    Group(Arc<Members>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Mark {
    Tree(usize),
    List(u64),
    Group(Revision),
}

impl Origin {
    fn key(&self) -> Mark {
        match self {
            Self::Tree(op) => Mark::Tree(op.as_ptr().addr()),
            Self::List(hash) => Mark::List(*hash),
            Self::Group(members) => Mark::Group(members.group),
        }
    }
}

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Shared {
    fn new(formula: Formula, (seen, is_tabulated): (Seen<u32>, bool), origin: Origin) -> Arc<Self> {
        let (variables, depth) = (formula.variables().into(), depth(&formula.nodes));
        Arc::new(Self {
            id: Revision::new(),
            formula,
            variables,
            seen,
            is_tabulated,
            depth,
            bytes: OnceLock::new(),
            layout: OnceLock::new(),
            origin,
        })
    }

    pub(super) fn term(
        op: &Arc<Op<Tree>>,
        formula: Formula,
        notes: (Seen<u32>, bool),
    ) -> Arc<Self> {
        Self::new(formula, notes, Origin::Tree(Arc::downgrade(op)))
    }

    /// The keys of some items, from a formula that has their rows.
    pub fn keys(
        members: Arc<Members>,
        formula: Formula,
        seen: Seen<u32>,
    ) -> Result<Arc<Self>, Mistake> {
        let inner = &formula.nodes[..formula.nodes.len() - 1];
        let is_undefined = |it: Operand| matches!(it, Operand::Node(index) if inner.get(index as usize).is_some_and(|it| it.partial));
        let rows = formula.nodes[inner.len()].op.operands();
        if formula.shared().next().is_some() || rows.copied().any(is_undefined) {
            return Err(Mistake::UnfitKey);
        }
        Ok(Self::new(formula, (seen, true), Origin::Group(members)))
    }

    /// The items, if it is the keys of a group.
    #[inline]
    pub fn group(&self) -> Option<&Arc<Members>> {
        if let Origin::Group(members) = &self.origin { Some(members) } else { None }
    }

    #[inline]
    pub fn members(&self) -> &Arc<Members> {
        self.group().expect("only the keys of a group are asked for items")
    }

    /// If it is the keys of lists.
    #[inline]
    pub fn roster(&self) -> Option<&Roster> {
        self.group()?.items.roster.as_ref()
    }

    /// Whether it is the keys of a group whose items come and go.
    pub fn is_editable(&self) -> bool {
        self.group().is_some_and(|it| it.is_editable)
    }

    pub fn layout(&self) -> &Layout {
        self.layout.get_or_init(|| Layout::new(self.items(), self.members()))
    }

    #[inline]
    pub fn root(&self) -> &Node {
        &self.formula.nodes[self.formula.nodes.len() - 1]
    }

    /// The items of a list, or the rows of a group.
    #[inline]
    pub fn items(&self) -> &[Operand] {
        if let Op::Max(items) | Op::Element(items, _) = &self.root().op { items } else { &[] }
    }

    /// The variables that its meaning depends on, some perhaps more than once.
    pub fn dependencies(&self) -> impl Iterator<Item = u32> {
        self.variables.iter().copied().chain(self.seen.iter().flat_map(Sight::lists).map(|it| it.0))
    }

    /// The same under other domains.
    pub(super) fn rebounded(&self, domains: &[IntSet]) -> Result<Arc<Self>, Mistake> {
        let formula = self.formula.clone().rebounded(domains, &mut FxHashMap::default())?;
        if let Some(members) = self.group() {
            return Self::keys(members.clone(), formula, self.seen.clone());
        }
        Ok(Self::new(formula, (self.seen.clone(), self.is_tabulated), self.origin.clone()))
    }
}

/// What the formulas of one problem share.
#[derive(Clone, Debug, Default)]
pub(super) struct Sharing {
    users: FxHashMap<Revision, u32>,
    /// Those that a new formula may use: they have users, and no domain has changed since they were made.
    /// The keys of a group follow such changes, so all its rules have the same.
    offered: FxHashMap<Mark, Arc<Shared>>,
    /// How many of those with users are the keys of groups, and of lists among these.
    groups: usize,
    lists: usize,
    /// That of the formulas and their parts.
    pub expansion: Expansion,
}

impl Sharing {
    pub fn users(&self, shared: &Shared) -> u32 {
        self.users.get(&shared.id).copied().unwrap_or(0)
    }

    /// Counts a formula in, and gives the operands that this adds to the problem.
    pub fn join(&mut self, formula: &Formula) -> u64 {
        self.expansion.count(formula, 1);
        let mut size = formula.size();
        for shared in formula.shared() {
            let users = self.users.entry(shared.id).or_default();
            if *users == 0 {
                size += shared.formula.size();
                self.groups += usize::from(shared.group().is_some());
                self.lists += usize::from(shared.roster().is_some());
                self.expansion.count(&shared.formula, shared.group().is_none().into());
            }
            *users += 1;
        }
        size
    }

    /// The reverse.
    pub fn leave(&mut self, formula: &Formula) -> u64 {
        self.expansion.count(formula, -1);
        let mut size = formula.size();
        for shared in formula.shared() {
            let users = self.users.entry(shared.id).or_insert(1);
            *users -= 1;
            if *users == 0 {
                size += shared.formula.size();
                self.groups -= usize::from(shared.group().is_some());
                self.lists -= usize::from(shared.roster().is_some());
                self.expansion.count(&shared.formula, -i64::from(shared.group().is_none()));
                self.users.remove(&shared.id);
                if self.offered.get(&shared.origin.key()) == Some(shared) {
                    self.offered.remove(&shared.origin.key());
                }
            }
        }
        size
    }

    pub fn offer(&mut self, formula: &Formula) {
        self.offered.extend(formula.shared().map(|it| (it.origin.key(), it.clone())));
    }

    /// After a change of domains or items, which some keys have followed.
    pub fn renew<'a>(&mut self, keys: impl Iterator<Item = &'a Arc<Shared>>) {
        self.offered.retain(|_, it| it.group().is_some());
        let keys = keys.filter(|it| it.group().is_some() && self.users.contains_key(&it.id));
        self.offered.extend(keys.map(|it| (it.origin.key(), it.clone())));
    }

    pub fn has_groups(&self) -> bool {
        self.groups > 0
    }

    pub fn has_lists(&self) -> bool {
        self.lists > 0
    }

    /// In no particular order.
    pub fn rosters(&self) -> impl Iterator<Item = &Roster> {
        self.offered.values().take_while(|_| self.lists > 0).filter_map(|it| it.roster())
    }

    pub fn keys(&self, group: Revision) -> Option<&Arc<Shared>> {
        self.offered.get(&Mark::Group(group))
    }

    pub fn term(&self, op: &Arc<Op<Tree>>) -> Option<&Arc<Shared>> {
        self.offered.get(&Mark::Tree(Arc::as_ptr(op).addr()))
    }

    /// Whether a term is long, beside the parts that are shared already.
    pub fn is_long(&self, op: &Op<Tree>) -> bool {
        let (mut size, mut open): (_, SmallVec<[_; 8]>) = (0, smallvec![op]);
        while let Some(op) = open.pop().filter(|_| size < LONG) {
            for operand in op.operands().take(LONG) {
                size += 1;
                if let Tree::Op(inner) = operand.bare() {
                    open.extend(self.term(inner).is_none().then_some(&**inner));
                }
            }
        }
        size >= LONG
    }

    /// Has each `Element` of a long list of variables and constants share that list.
    pub fn share_lists(&self, formula: &mut Formula, domains: &[IntSet]) -> Result<(), Mistake> {
        let mut last = None;
        for node in &mut formula.nodes {
            let Op::Element(items, index) = &mut node.op else { continue };
            if items.len() < LONG || items.iter().any(|it| matches!(it, Operand::Node(_))) {
                continue;
            }
            let hash = FxBuildHasher.hash_one(&*items);
            let mut known = self.offered.get(&Mark::List(hash)).into_iter().chain(&last);
            let list = match known.find(|it| it.items() == &**items) {
                Some(list) => list.clone(),
                None => {
                    let all = Known { domains, nodes: &[] }.node(Op::Max(std::mem::take(items)))?;
                    let formula = Formula { nodes: Box::new([all]), root: Operand::Node(0) };
                    Shared::new(formula, Default::default(), Origin::List(hash))
                }
            };
            node.op = Op::SharedElement(last.insert(list).clone(), *index);
        }
        Ok(())
    }
}

/// What is to become of a shared part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inlining {
    Keep,
    /// It is written out as if it had never been shared.
    Merge,
    /// It is written out under a `Max` of one item, which keeps a sum from merging with its user.
    Enclose,
}

impl Formula {
    pub fn shared(&self) -> impl Iterator<Item = &Arc<Shared>> {
        self.nodes.iter().filter_map(|node| node.op.shared())
    }

    /// The same with shared terms and lists written out. With domains, chains are merged across them too.
    pub fn inlined(
        &self,
        domains: Option<&[IntSet]>,
        mut inlining: impl FnMut(&Op<Operand>, &Shared) -> Inlining,
    ) -> Cow<'_, Self> {
        let mut of = |node: &Node| {
            let part = node.op.shared().filter(|it| it.group().is_none());
            part.map_or(Inlining::Keep, |it| inlining(&node.op, it))
        };
        if self.nodes.iter().all(|node| of(node) == Inlining::Keep) {
            return Cow::Borrowed(self);
        }
        let (mut nodes, mut places) = (Vec::<Node>::new(), Vec::with_capacity(self.nodes.len()));
        for node in &self.nodes {
            let op = node.op.map(|it| it.renumbered(|index| places[index as usize]));
            match (op, of(node)) {
                (op, Inlining::Keep) => nodes.push(Node { op, ..*node }),
                (Op::SharedElement(list, index), _) => {
                    nodes.push(Node { op: Op::Element(list.items().into(), index), ..*node });
                }
                (op, inlining) => {
                    let first = nodes.len() as u32;
                    for inner in op.shared().into_iter().flat_map(|term| &term.formula.nodes) {
                        let op = inner.op.map(|it| it.renumbered(|index| first + index));
                        nodes.push(Node { op, ..*inner });
                    }
                    if inlining == Inlining::Enclose {
                        let op = Op::Max(Box::new([Operand::Node(nodes.len() as u32 - 1)]));
                        nodes.push(Node { op, ..*node });
                    }
                }
            }
            places.push(nodes.len() as u32 - 1);
        }
        if let Some(domains) = domains {
            flatten(&mut nodes, domains);
        }
        Cow::Owned(Self { root: Operand::Node(nodes.len() as u32 - 1), nodes: nodes.into() })
    }

    /// The same with nothing shared but the keys of groups.
    pub fn written_out(&self) -> Cow<'_, Self> {
        self.inlined(None, |_, _| Inlining::Merge)
    }
}
