//! BDDs over the formula's variables, within a node limit and a time limit.

use hashbrown::{HashMap, HashSet};
use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, Function, HasLevel, Manager as _, ManagerRef};

use crate::base::literal::{Lit, Var};
use crate::base::outcome::Stop;

pub(super) type Bdd = BCDDFunction;

/// Why the work ended without a verdict.
pub(super) struct GaveUp(pub String);

impl GaveUp {
    pub fn out_of_memory() -> Self {
        GaveUp("out of memory".into())
    }
}

/// Operations on BDDs recurse once for each variable, so the stack must grow with this.
pub(super) const MAX_VARIABLES: usize = 200_000;

/// A node, and its share of the tables that find it.
const NODE_BYTES: usize = 32;

/// Whether there is memory for this many nodes. oxidd reserves it all at once, along with the stack
/// of a worker thread, and panics if it cannot.
fn has_room(nodes: u32) -> bool {
    let stack = std::env::var("OXIDD_STACK_SIZE").ok().and_then(|bytes| bytes.parse().ok());
    let bytes =
        (nodes as usize).saturating_mul(NODE_BYTES).saturating_add(stack.unwrap_or(1 << 30));
    let mut room = Vec::<u8>::new();
    let is_there = room.try_reserve_exact(bytes.saturating_add(16 << 20)).is_ok();
    std::hint::black_box(room);
    is_there
}

/// Dead nodes are not collected while there are fewer than this many in all.
const MIN_NODES_TO_COLLECT: usize = 1 << 21;

pub(super) struct Manager<'a> {
    inner: BCDDManagerRef,
    /// The variable at each level, from the top, and the reverse.
    order: Vec<Var>,
    level: HashMap<Var, u32>,
    /// The user's node limit, or `None` if the available memory sets a lower one.
    node_limit: Option<u32>,
    next_collection: usize,
    pub stop: &'a Stop<'a>,
}

impl<'a> Manager<'a> {
    /// `size` says how large the problem is, so that a small one need not pay for a large cache.
    pub fn new(size: usize, node_limit: u32, stop: &'a Stop<'a>) -> Result<Self, GaveUp> {
        let mut halvings =
            std::iter::successors(Some(node_limit), |&nodes| (nodes > 1024).then_some(nodes / 2));
        let capacity = halvings.find(|&nodes| has_room(nodes)).ok_or_else(GaveUp::out_of_memory)?;
        let cache =
            size.saturating_mul(64).clamp(1 << 10, 1 << 20).min(capacity.max(1 << 10) as usize);
        let inner = oxidd::bcdd::new_manager(capacity as usize, cache, 1);
        Ok(Manager {
            inner,
            order: Vec::new(),
            level: HashMap::new(),
            node_limit: (capacity == node_limit).then_some(node_limit),
            next_collection: MIN_NODES_TO_COLLECT,
            stop,
        })
    }

    /// Puts those of `vars` that have no level yet below all others.
    pub fn declare(&mut self, vars: impl Iterator<Item = Var>) -> Result<(), GaveUp> {
        let before = self.order.len();
        for var in vars {
            self.level.entry(var).or_insert_with(|| {
                self.order.push(var);
                self.order.len() as u32 - 1
            });
        }
        if self.order.len() > MAX_VARIABLES {
            return Err(GaveUp(format!("the limit of {MAX_VARIABLES} BDD variables was reached")));
        }
        self.inner
            .with_manager_exclusive(|manager| manager.add_vars((self.order.len() - before) as u32));
        Ok(())
    }

    pub fn level(&self, var: Var) -> u32 {
        self.level[&var]
    }

    pub fn constant(&self, value: bool) -> Bdd {
        self.inner
            .with_manager_shared(|manager| if value { Bdd::t(manager) } else { Bdd::f(manager) })
    }

    pub fn literal(&mut self, lit: Lit) -> Result<Bdd, GaveUp> {
        let (level, inner) = (self.level(lit.var()), self.inner.clone());
        let var = self.apply(|| inner.with_manager_shared(|manager| Bdd::var(manager, level)))?;
        self.signed(&var, lit)
    }

    /// The function of `lit`, given that of its variable.
    pub fn signed(&mut self, var: &Bdd, lit: Lit) -> Result<Bdd, GaveUp> {
        if lit.is_positive() { Ok(var.clone()) } else { self.apply(|| var.not()) }
    }

    /// The conjunction, or else the disjunction, of `operands`. Going up from the lowest in the
    /// order keeps a long clause linear.
    pub fn combine(&mut self, conjunction: bool, mut operands: Vec<Bdd>) -> Result<Bdd, GaveUp> {
        operands.sort_by_cached_key(|operand| std::cmp::Reverse(top_level(operand)));
        operands.iter().try_fold(self.constant(conjunction), |sum, operand| {
            self.apply(|| if conjunction { sum.and(operand) } else { sum.or(operand) })
        })
    }

    /// Runs an operation. If the nodes run out, it gets a second try without the dead ones.
    pub fn apply(&mut self, operation: impl Fn() -> AllocResult<Bdd>) -> Result<Bdd, GaveUp> {
        self.check_time()?;
        if self.inner.with_manager_shared(|manager| manager.approx_num_inner_nodes())
            >= self.next_collection
        {
            self.collect();
        }
        operation()
            .or_else(|_| {
                self.collect();
                operation()
            })
            .map_err(|_| match self.node_limit {
                Some(limit) => GaveUp(format!("the limit of {limit} BDD nodes was reached")),
                None => GaveUp::out_of_memory(),
            })
    }

    pub fn check_time(&self) -> Result<(), GaveUp> {
        self.stop.reason().map_or(Ok(()), |reason| Err(GaveUp(reason.into())))
    }

    fn collect(&mut self) {
        let live = self.inner.with_manager_shared(|manager| {
            manager.gc();
            manager.num_inner_nodes()
        });
        self.next_collection = MIN_NODES_TO_COLLECT.max(2 * live);
    }

    /// The top variable of a function that is not constant, and its cofactors for false and true.
    pub fn split(&self, function: &Bdd) -> Option<(Var, [Bdd; 2])> {
        let (high, low) = function.cofactors()?;
        Some((self.order[top_level(function)? as usize], [low, high]))
    }

    /// The variables on which a function truly depends.
    pub fn support(&self, function: &Bdd) -> HashSet<Var> {
        let (mut support, mut seen, mut open) =
            (HashSet::new(), HashSet::new(), vec![function.clone()]);
        while let Some(function) = open.pop() {
            if let Some((var, cofactors)) = self.split(&function) {
                support.insert(var);
                open.extend(cofactors.into_iter().filter(|cofactor| seen.insert(cofactor.clone())));
            }
        }
        support
    }
}

fn top_level(function: &Bdd) -> Option<u32> {
    function.with_manager_shared(|manager, edge| match manager.get_node(edge) {
        oxidd::Node::Inner(node) => Some(node.level()),
        oxidd::Node::Terminal(_) => None,
    })
}
