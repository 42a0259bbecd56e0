//! `transpre.Relation`, whose elements are any hashable objects. Rust knows them by number.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyIterator, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use super::convert::{BATCH, breathe, literal, out_of_memory};
use crate::{Kind, Lit};

/// Numbers objects by first appearance.
pub struct Elements {
    numbers: Py<PyDict>,
    pub objects: Vec<Py<PyAny>>,
}

impl Elements {
    pub fn new(py: Python<'_>) -> Self {
        Elements { numbers: PyDict::new(py).unbind(), objects: Vec::new() }
    }

    pub fn number(&mut self, object: &Bound<'_, PyAny>) -> PyResult<usize> {
        let numbers = self.numbers.bind(object.py());
        if let Some(number) = numbers.get_item(object)? {
            return number.extract();
        }
        numbers.set_item(object, self.objects.len())?;
        self.objects.push(object.clone().unbind());
        Ok(self.objects.len() - 1)
    }

    /// Shows the garbage collector what it refers to.
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.numbers)?;
        self.objects.iter().try_for_each(|object| visit.call(object))
    }
}

/// The places, in one solver, of the relations that have got pairs since its last call.
#[derive(Default)]
pub struct Inbox(Mutex<Vec<usize>>);

impl Inbox {
    pub fn push(&self, place: usize) {
        let mut places = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if places.last() != Some(&place) {
            places.push(place);
        }
    }

    pub fn pop(&self) -> Option<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }
}

/// A solver that has a relation, at some place.
struct Holder {
    inbox: Weak<Inbox>,
    place: usize,
}

/// Whether two elements are one, as a dictionary sees it. Both must be hashable.
pub fn is_diagonal(a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<bool> {
    let hash = |element: &Bound<'_, PyAny>| match element.hash() {
        Err(error) if error.is_instance_of::<PyTypeError>(element.py()) => {
            Err(PyTypeError::new_err(format!(
                "the element {element:?} is unhashable; use a tuple, a string or a number"
            )))
        }
        result => result,
    };
    Ok(hash(a)? == hash(b)? && (a.is(b) || a.eq(b)?))
}

fn warn(py: Python<'_>, message: String) -> PyResult<()> {
    py.import("warnings")?.call_method1("warn", (message,)).map(drop)
}

/// A set of elements, with a literal for some pairs of them.
///
/// >>> before = Relation("total-order", [("build", "test", 1)])
/// >>> before.add("test", "ship", 2)
/// >>> list(before)
/// [('build', 'test', 1), ('test', 'ship', 2)]
///
/// The kind says what a true literal of (a, b) means:
///
/// - "equality": a equals b.
/// - "total-order": a comes before b. A false one means that b comes before a.
/// - "weak-order": a <= b, in a ranking with ties. A false one means b < a.
/// - "partial-order": a < b.
/// - "preorder": a <= b, in a relation that is reflexive and transitive.
/// - "acyclic": there is an arc from a to b, and the arcs form no cycle. A false one says nothing.
#[pyclass(module = "transpre")]
pub struct Relation {
    pub kind: Kind,
    pub elements: Elements,
    pub pairs: Vec<([usize; 2], Lit)>,
    /// Behind a lock, so that a solver on another thread can add itself while this is being read.
    holders: Mutex<Vec<Holder>>,
    has_warned: AtomicBool,
}

impl Relation {
    /// Says once what a pair (a, a) forces. Scripts often use the diagonal for something else.
    pub fn warn_of_diagonal(&self, a: &Bound<'_, PyAny>, lit: Lit) -> PyResult<()> {
        if !self.has_warned.load(Relaxed) {
            let (value, reason) = match self.kind {
                Kind::Equality => ("true", "each element equals itself"),
                Kind::Preorder | Kind::WeakOrder => ("true", "each element is tied with itself"),
                _ => ("false", "no element comes before itself"),
            };
            let message = format!(
                "the pair ({a:?}, {a:?}) forces the literal {lit} to be {value}, since {reason}; \
                leave the diagonal out if it means something else"
            );
            warn(a.py(), message)?;
            self.has_warned.store(true, Relaxed);
        }
        Ok(())
    }

    fn extend(&mut self, triples: &Bound<'_, PyAny>) -> PyResult<()> {
        for triple in triples.try_iter()? {
            let triple = triple?;
            let items: Option<Vec<_>> =
                triple.try_iter().ok().map(|items| items.take(4).collect()).transpose()?;
            let Some([a, b, literal]) = items.as_deref() else {
                let message = format!("expected a triple (a, b, literal), not {triple:?}");
                return Err(PyTypeError::new_err(message));
            };
            self.add(a, b, literal)?;
            if self.pairs.len().is_multiple_of(BATCH) {
                breathe(triples.py())?;
            }
        }
        Ok(())
    }

    fn triples<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let objects = &self.elements.objects;
        let triple =
            |&([a, b], lit): &([usize; 2], Lit)| (&objects[a], &objects[b], lit.to_dimacs());
        PyList::new(py, self.pairs.iter().map(triple))
    }

    /// Has an `inbox` told of each new pair, for as long as it exists.
    pub fn subscribe(&self, inbox: &Arc<Inbox>, place: usize) {
        let mut holders = self.holders.lock().unwrap_or_else(PoisonError::into_inner);
        if holders.len() == holders.capacity() {
            holders.retain(|holder| holder.inbox.strong_count() > 0);
        }
        holders.push(Holder { inbox: Arc::downgrade(inbox), place });
    }
}

#[pymethods]
impl Relation {
    #[new]
    #[pyo3(signature = (kind, triples=None))]
    fn new(py: Python<'_>, kind: &str, triples: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let kind = Kind::named(kind).flatten().ok_or_else(|| {
            let kinds = Kind::names().replace(", none", "");
            PyValueError::new_err(format!("{kind:?} is not a kind of relation; use one of {kinds}"))
        })?;
        let mut relation = Relation {
            kind,
            elements: Elements::new(py),
            pairs: Vec::new(),
            holders: Mutex::default(),
            has_warned: false.into(),
        };
        if let Some(triples) = triples {
            relation.extend(triples)?;
        }
        Ok(relation)
    }

    /// The pairs that an IDPool has so far under a name.
    ///
    /// >>> from pysat.formula import IDPool
    /// >>> pool = IDPool()
    /// >>> pool.id(("before", 1, 2)), pool.id("before_2_3"), pool.id("other")
    /// (1, 2, 3)
    /// >>> len(Relation.from_pool("total-order", pool, "before"))
    /// 2
    ///
    /// It accepts tuples, strings in any spelling that an annotation may have, and strings like
    /// "before1_2". In a string, an element made of digits becomes an int, and any other a str. It
    /// raises ValueError for an object that has the name but is not a pair.
    #[staticmethod]
    fn from_pool(kind: &str, pool: &Bound<'_, PyAny>, name: &str) -> PyResult<Self> {
        let (mut relation, reader) =
            (Relation::new(pool.py(), kind, None)?, crate::Relation::named(name, Kind::default()));
        let wrong =
            |_| PyTypeError::new_err(format!("expected a pysat.formula.IDPool, not {pool:?}"));
        for item in pool.getattr("obj2id").map_err(wrong)?.call_method0("items")?.try_iter()? {
            let (object, variable): (Bound<'_, PyAny>, Bound<'_, PyAny>) = item?.extract()?;
            if let Ok(text) = object.cast::<PyString>() {
                if let Some(([a, b], is_positive)) = reader.pair_in(&text.to_string_lossy())? {
                    let variable = if is_positive { variable } else { variable.neg()? };
                    relation.add(&element(pool.py(), &a)?, &element(pool.py(), &b)?, &variable)?;
                }
            } else if let Some([a, b]) = pair_in_tuple(&object, name)? {
                relation.add(&a, &b, &variable)?;
            }
        }
        if relation.pairs.is_empty() {
            let message = format!(
                "the pool has nothing like ({name:?}, a, b); check the name, and fill the pool first"
            );
            warn(pool.py(), message)?;
        }
        Ok(relation)
    }

    /// The kind of relation, such as "equality".
    #[getter]
    fn kind(&self) -> String {
        self.kind.to_string()
    }

    /// Says that `literal` relates a to b. They may be any hashable objects.
    ///
    /// A solver that has this relation picks up the new pair at its next call. In that case the
    /// variable may be at most 100,000,000.
    fn add(
        &mut self,
        a: &Bound<'_, PyAny>,
        b: &Bound<'_, PyAny>,
        literal: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let holders = self.holders.get_mut().unwrap_or_else(PoisonError::into_inner);
        holders.retain(|holder| holder.inbox.strong_count() > 0);
        let highest =
            if holders.is_empty() { i32::MAX as u32 } else { crate::Solver::MAX_VARIABLE };
        let lit = self::literal(literal, highest)?;
        if is_diagonal(a, b)? {
            self.warn_of_diagonal(a, lit)?;
        }
        self.pairs.try_reserve(1).map_err(out_of_memory)?;
        self.pairs.push(([self.elements.number(a)?, self.elements.number(b)?], lit));
        for Holder { inbox, place } in
            self.holders.get_mut().unwrap_or_else(PoisonError::into_inner)
        {
            if let Some(inbox) = inbox.upgrade() {
                inbox.push(*place);
            }
        }
        Ok(())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.elements.traverse(&visit)
    }

    /// The dictionary of the elements clears itself.
    fn __clear__(&mut self) {
        self.pairs.clear();
        self.elements.objects.clear();
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.triples(py)?.try_iter()
    }

    /// The triples are its state, and no argument, since an element may refer to the relation.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>(), (self.kind(),), self.triples(py)?).into_pyobject(py)
    }

    /// The original has given the warning of a pair (a, a), if there is one.
    fn __setstate__(&mut self, triples: &Bound<'_, PyAny>) -> PyResult<()> {
        self.has_warned = true.into();
        self.extend(triples)?;
        self.has_warned = self.pairs.iter().any(|([a, b], _)| a == b).into();
        Ok(())
    }

    fn __len__(&self) -> usize {
        self.pairs.len()
    }

    fn __repr__(&self) -> String {
        format!("<Relation {} with {} pair(s)>", self.kind, self.pairs.len())
    }
}

fn element<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    if !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit()) {
        py.get_type::<PyInt>().call1((name,))
    } else {
        Ok(PyString::new(py, name).into_any())
    }
}

/// The elements of `(name, a, b)` or `(name, (a, b))`.
fn pair_in_tuple<'py>(
    object: &Bound<'py, PyAny>,
    name: &str,
) -> PyResult<Option<[Bound<'py, PyAny>; 2]>> {
    let items = |value: &Bound<'py, PyAny>| {
        value.cast::<PyTuple>().map_or(Vec::new(), |tuple| tuple.iter().collect())
    };
    let is_name = |value: &Bound<'_, PyAny>| {
        value.extract::<String>().is_ok_and(|text| text.eq_ignore_ascii_case(name))
    };
    let pair = match &items(object)[..] {
        [first, only] if is_name(first) => items(only),
        [first, rest @ ..] if is_name(first) => rest.to_vec(),
        _ => return Ok(None),
    };
    pair.try_into().map(Some).map_err(|_| {
        PyValueError::new_err(format!(
            "{object:?} is not ({name:?}, a, b); give it two elements, or another name"
        ))
    })
}
