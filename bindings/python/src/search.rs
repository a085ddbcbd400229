//! The questions whose work can be shared out: neighbours, edges, and walks from every start.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use randlink::{
    AllWalks, AnalysisError, Cost, Divisible, EdgeOptions, EdgeSearch, Medium, NeighborSearch,
    Progress, Question, Shape, Span, Threads, float_mode,
};

use crate::adopt::{adopted, widened};
use crate::arguments::{self, Any, Ends, optional, real, span};
use crate::error::{raise, reserve};
use crate::medium::Core;
use crate::numpy::{self, Items};
use crate::watch::watch;

/// At the peak. NumPy's arrays take 24, and the library may need more to put them in order.
const BYTES_AN_EDGE: u64 = 32;

/// A search of less effort finds too few edges to be worth asking how much memory there is.
const FEW_EDGES: u128 = 1 << 24;

/// A question's parameters. The library's question borrows its medium, so each call makes it anew.
#[derive(Clone)]
enum Asked {
    Neighbors { rows: Whose, k: u64 },
    Edges(EdgeOptions),
    Walks { memory: Option<u64>, steps: Option<u64> },
}

/// The points whose neighbours are wanted.
#[derive(Clone)]
enum Whose {
    Span(Span),
    One(u64),
    List(Arc<Vec<u64>>),
}

impl Whose {
    fn search<'a>(
        &'a self,
        medium: &'a Medium,
        k: u64,
    ) -> Result<NeighborSearch<'a>, AnalysisError> {
        match self {
            &Self::Span(rows) => NeighborSearch::with_defaults(medium, rows, Some(k)),
            &Self::One(point) => NeighborSearch::new(medium, point..point + 1, k),
            Self::List(points) => NeighborSearch::of_points(medium, points, k),
        }
    }
}

/// A checked question, to answer here or in shares.
#[pyclass(frozen, module = "randlink._native")]
pub struct Search {
    medium: Arc<Medium>,
    asked: Asked,
    cost: Cost,
}

/// Evaluates `$body` with the library's question, whichever of the three types it has.
macro_rules! with_question {
    ($medium:expr, $asked:expr, |$question:ident| $body:expr) => {
        match *$asked {
            Asked::Neighbors { ref rows, k } => rows.search($medium, k).and_then(|$question| $body),
            Asked::Edges(options) => EdgeSearch::new($medium, options).and_then(|$question| $body),
            Asked::Walks { memory, steps } => {
                AllWalks::new($medium, memory, steps).and_then(|$question| $body)
            }
        }
    };
}

#[pymethods]
impl Search {
    #[staticmethod]
    fn neighbors(medium: &Core, k: Option<Any>, rows: Option<Ends>) -> PyResult<Self> {
        Self::of_rows(medium, k, Whose::Span(span(rows)?.unwrap_or_default()))
    }

    #[staticmethod]
    fn neighbors_of_one(medium: &Core, k: Option<Any>, point: i128) -> PyResult<Self> {
        Self::of_rows(medium, k, Whose::One(medium.point(point)?))
    }

    #[staticmethod]
    fn neighbors_of_list(medium: &Core, k: Option<Any>, indices: Items<i64>) -> PyResult<Self> {
        let mut points = Vec::new();
        reserve(&mut points, indices.read().len())?;
        for &index in indices.read() {
            points.push(medium.point(index.into())?);
        }
        Self::of_rows(medium, k, Whose::List(Arc::new(points)))
    }

    #[staticmethod]
    fn edges(
        medium: &Core,
        below: Option<Any>,
        k: Option<Any>,
        rows: Option<Ends>,
    ) -> PyResult<Self> {
        let (below, k, rows) = (real("below", below)?, optional("k", k)?, span(rows)?);
        Self::new(medium, Asked::Edges(EdgeOptions { below, k, rows }))
    }

    #[staticmethod]
    fn walks(medium: &Core, memory: Option<Any>, steps: Option<Any>) -> PyResult<Self> {
        let (memory, steps) = (optional("memory", memory)?, optional("steps", steps)?);
        Self::new(medium, Asked::Walks { memory, steps })
    }

    /// About the nanoseconds that one core would take.
    fn effort(&self) -> u128 {
        self.cost.effort
    }

    /// The most shares that repay cutting the work.
    fn most_shares(&self) -> u32 {
        self.cost.shares
    }

    /// Raises `MemoryError` if the whole answer is not expected to fit here.
    fn require_memory(&self, py: Python) -> PyResult<()> {
        let results = u128::from(self.cost.results);
        let bytes = match self.asked {
            Asked::Edges(_) => results * u128::from(BYTES_AN_EDGE),
            _ => u128::from(self.cost.bytes) + 4 * results,
        };
        numpy::require_memory(py, bytes)
    }

    fn answer<'py>(
        &self,
        py: Python<'py>,
        threads: Option<Any>,
        report: Option<Any>,
    ) -> PyResult<Vec<Any<'py>>> {
        self.arrays(py, Finish { threads: arguments::threads(threads)?, shares: None }, report)
    }

    fn share<'py>(
        &self,
        py: Python<'py>,
        index: u32,
        count: u32,
        threads: Option<Any>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let threads = arguments::threads(threads)?;
        let (medium, asked) = (self.medium.clone(), self.asked.clone());
        let share = watch(py, self.cost, None, move |progress| {
            with_question!(&medium, &asked, |it| it.share(index, count, threads, progress))
        })?;
        PyBytes::new_with(py, share.len(), |bytes| {
            bytes.copy_from_slice(&share);
            Ok(())
        })
    }

    fn merge<'py>(
        &self,
        py: Python<'py>,
        shares: Vec<Bound<PyBytes>>,
        threads: Option<Any>,
    ) -> PyResult<Vec<Any<'py>>> {
        let shares = Some(shares.iter().map(copy).collect::<PyResult<_>>()?);
        self.arrays(py, Finish { threads: arguments::threads(threads)?, shares }, None)
    }
}

impl Search {
    fn new(core: &Core, asked: Asked) -> PyResult<Self> {
        let medium = core.medium.clone();
        let cost = || with_question!(&medium, &asked, |it| Ok(it.cost())).map_err(raise);
        Ok(Self { cost: float_mode::isolated(cost)?, medium, asked })
    }

    fn of_rows(core: &Core, k: Option<Any>, rows: Whose) -> PyResult<Self> {
        Self::new(core, Asked::Neighbors { rows, k: optional("k", k)?.unwrap_or(1) })
    }

    /// The answer, in the order of its named tuple.
    fn arrays<'py>(
        &self,
        py: Python<'py>,
        finish: Finish,
        report: Option<Any>,
    ) -> PyResult<Vec<Any<'py>>> {
        let (medium, threads, mut cost) = (self.medium.clone(), finish.threads, self.cost);
        match self.asked.clone() {
            Asked::Neighbors { rows, k } => {
                let shape = match rows {
                    Whose::One(_) => Shape::Vector(k),
                    _ => Shape::Matrix(cost.results / k, k),
                };
                let found = watch(py, cost, report, move |progress| {
                    finish.run(&rows.search(&medium, k)?, progress)
                })?;
                let distances = adopted(py, shape, found.distances)?;
                Ok(vec![distances, widened(py, shape, found.indices, threads)?])
            }
            Asked::Edges(options) => {
                // The count of edges is not always known beforehand.
                let most = match cost.effort {
                    ..FEW_EDGES => u64::MAX,
                    _ => numpy::available_memory(py)? / BYTES_AN_EDGE,
                };
                let edges = watch(py, cost, report, move |progress| {
                    finish.run(&EdgeSearch::new(&medium, options)?.at_most(most), progress)
                })?;
                let shape = Shape::Vector(edges.i.len() as u64);
                Ok(vec![
                    widened(py, shape, edges.i, threads)?,
                    widened(py, shape, edges.j, threads)?,
                    adopted(py, shape, edges.distance)?,
                ])
            }
            Asked::Walks { memory, steps } => {
                // The moves can take far longer than the table that the cost counts.
                cost.effort = u128::MAX;
                let shape = Shape::Vector(medium.n());
                let ends = watch(py, cost, report, move |progress| {
                    finish.run(&AllWalks::new(&medium, memory, steps)?, progress)
                })?;
                let columns = [ends.transient, ends.period, ends.attractor];
                columns.into_iter().map(|column| adopted(py, shape, column)).collect()
            }
        }
    }
}

/// How to come by an answer: from the shares if there are any, and otherwise by the whole search.
struct Finish {
    threads: Threads,
    shares: Option<Vec<Vec<u8>>>,
}

impl Finish {
    fn run<Q: Divisible>(
        &self,
        question: &Q,
        progress: &Progress,
    ) -> Result<Q::Answer, AnalysisError> {
        match &self.shares {
            Some(shares) => question.merge(shares, self.threads, progress),
            None => question.answer(self.threads, progress),
        }
    }
}

fn copy(share: &Bound<PyBytes>) -> PyResult<Vec<u8>> {
    let (share, mut copy) = (share.as_bytes(), Vec::new());
    reserve(&mut copy, share.len())?;
    copy.extend_from_slice(share);
    Ok(copy)
}
