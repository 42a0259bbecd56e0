//! What the clauses of one triangle look like, and what they say about its three pairs.
//!
//! Every such clause forbids a cycle of three *steps*. A pair that is negated in the clause is a
//! step *along* the pair, and one that is not negated is a step *against* it. So `a<b & b<c -> a<c`
//! forbids the cycle that goes from `a` along to `b`, along to `c`, and back against `a<c`. Any two
//! of the steps determine the third.

use std::cmp::Reverse;

use super::index::{Index, Pairs};
use crate::base::literal::{Lit, Var};
use crate::formula::relation::Edge;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// One variable for a pair, and three clauses: any two true pairs imply the third.
    Equality,
    /// One variable for a pair, and two opposite clauses, which forbid a cycle in either direction.
    Tournament,
    /// A variable for each direction, and six clauses. The binary clauses tell which kind it is.
    Directed,
}

/// One step of a forbidden cycle, from the first end to the second.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub ends: [u32; 2],
    pub is_against: bool,
}

impl Step {
    /// The step that a literal of a clause stands for. `edge` is the edge of its variable.
    #[inline]
    pub fn of(lit: Lit, edge: Edge) -> Step {
        let ([a, b], is_against) = (edge.ends, lit == edge.lit);
        Step { ends: if is_against { [b, a] } else { [a, b] }, is_against }
    }

    /// The ends of the step that closes two steps to a triangle. Undirected steps may be reversed
    /// to fit.
    #[inline]
    pub fn closing([first, second]: [Step; 2], is_undirected: bool) -> Option<[u32; 2]> {
        let ([a, b], [c, d]) = (first.ends, second.ends);
        let ends = match () {
            _ if b == c => [d, a],
            _ if d == a => [b, c],
            _ if is_undirected && a == c => [b, d],
            _ if is_undirected && b == d => [a, c],
            _ => return None,
        };
        (ends[0] != ends[1]).then_some(ends)
    }
}

impl Shape {
    const ALL: [Shape; 3] = [Shape::Equality, Shape::Tournament, Shape::Directed];

    pub fn clauses_per_triangle(self) -> u64 {
        match self {
            Shape::Equality => 3,
            Shape::Tournament => 2,
            Shape::Directed => 6,
        }
    }

    /// The same pair in the opposite direction, if both directions share a variable.
    pub fn mirrored(self, Edge { ends: [a, b], lit }: Edge) -> Option<Edge> {
        match self {
            Shape::Equality => Some(Edge { ends: [b, a], lit }),
            Shape::Tournament => Some(Edge { ends: [b, a], lit: !lit }),
            Shape::Directed => None,
        }
    }

    /// The inverse of [`Step::of`]. The edge starts at its lower end, if the shape allows that.
    #[inline]
    pub fn edge(self, lit: Lit, Step { ends: [a, b], is_against }: Step) -> Edge {
        let edge =
            if is_against { Edge { ends: [b, a], lit } } else { Edge { ends: [a, b], lit: !lit } };
        self.mirrored(edge).filter(|mirrored| mirrored.ends < edge.ends).unwrap_or(edge)
    }

    /// The edge of the `third` literal of a triangle's clause, given the steps of the other two. In
    /// a binary clause the third literal is the constant false, so the edge is a constant.
    #[inline]
    pub fn third_edge(self, steps: [Step; 2], third: Lit) -> Option<Edge> {
        let ends = Step::closing(steps, self == Shape::Equality)?;
        let against = steps.iter().filter(|step| step.is_against).count();
        (against < 2 || self == Shape::Tournament)
            .then(|| self.edge(third, Step { ends, is_against: against == 0 }))
    }

    /// The shapes in which a variable has [triangles](Shape::triangles), the likeliest first.
    pub fn likely(var: Var, index: &Index, others: &mut Pairs) -> Vec<Shape> {
        let mut found = Vec::new();
        let mut scores = Shape::ALL.map(|shape| {
            shape.triangles(var, index, others, &mut found);
            // A directed pair has three clauses in each triangle, and chance confirms them far more
            // often than the one clause that stands for a triangle of the other shapes.
            let weight = if shape == Shape::Directed { 1 } else { 16 };
            (shape, weight * found.len())
        });
        scores.sort_by_key(|&(_, score)| Reverse(score));
        scores.into_iter().filter(|&(_, score)| score > 0).map(|(shape, _)| shape).collect()
    }

    /// The literal that means "the pair is related", for the variable that has these `triangles`. A
    /// directed pair is a premise twice as often as a conclusion, so it occurs more often negated.
    pub fn related_literal(self, triangles: &[[Lit; 3]]) -> Lit {
        let [first, ..] = triangles[0];
        let alike = triangles.iter().filter(|&&[own, ..]| own == first).count();
        let commoner = if 2 * alike >= triangles.len() { first } else { !first };
        if self == Shape::Directed { !commoner } else { commoner }
    }

    /// Lists the ternary clauses of a variable that another clause *confirms* as part of a triangle
    /// of this shape. A user's own clause is seldom confirmed. The variable's literal comes first.
    /// If a pair has only one variable, one clause stands for its whole triangle.
    pub fn triangles(self, var: Var, index: &Index, others: &mut Pairs, found: &mut Vec<[Lit; 3]>) {
        found.clear();
        let signs: &[bool] = if self == Shape::Tournament { &[true] } else { &[true, false] };
        for lit in signs.iter().map(|&sign| var.lit(sign)) {
            others.clear();
            for &[a, b] in index.ternary(!lit) {
                others.insert([a, b]);
                if self == Shape::Directed {
                    others.insert([b, a]);
                }
            }
            // `a<b & b<c -> a<c` goes with `a<c & c<b -> a<b`, in which two of its literals are
            // negated.
            let has_opposite =
                |a: Lit, b: Lit| others.partner(!a).is_some_and(|third| third.var() != b.var());
            let is_confirmed = |&&[a, b]: &&[Lit; 2]| match self {
                Shape::Equality => others.contains([!a, b]) && others.contains([a, !b]),
                Shape::Tournament => others.contains([!a, !b]),
                Shape::Directed => has_opposite(a, b) || has_opposite(b, a),
            };
            found.extend(index.ternary(lit).iter().filter(is_confirmed).map(|&[a, b]| [lit, a, b]));
        }
    }
}
