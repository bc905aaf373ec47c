//! Runs a solver without the GIL, while Ctrl-C and the progress callback still get through.

use std::time::Duration;

use maxfront_core::search::Controller;
use maxfront_core::watch::{MemoryWatch, Stop, Stoppable, Watch};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::memory::{reserve, shortage};
use crate::search::restored;

/// The seconds left, and a function that is called now and then and returns whether to stop.
#[derive(FromPyObject)]
pub struct Limits(Option<f64>, Option<Py<PyAny>>);

impl Limits {
    /// Only Ctrl-C stops the work.
    pub const NONE: Self = Self(None, None);

    /// Runs `work` under these limits. An exception from the callback or from a signal handler
    /// stops it and is raised, except that `KeyboardInterrupt` becomes [`Stop::Interrupt`].
    ///
    /// It may allocate about `bytes` between two looks at its watch.
    pub fn run<T: Send>(
        &self,
        py: Python,
        bytes: usize,
        work: impl Send + FnOnce(&mut Watch) -> Stoppable<T>,
    ) -> PyResult<T> {
        self.run_search(py, bytes, None, work)
    }

    /// As [`run`](Self::run), and the function gets the nodes, value and bound of `controller`.
    pub fn run_search<T: Send>(
        &self,
        py: Python,
        bytes: usize,
        controller: Option<&Controller>,
        work: impl Send + FnOnce(&mut Watch) -> Stoppable<T>,
    ) -> PyResult<T> {
        let Self(seconds, poll) = self;
        let time_limit = seconds.and_then(|left| Duration::try_from_secs_f64(left.max(0.0)).ok());
        let wants_stop = |py: Python| {
            py.check_signals()?;
            let Some(poll) = poll else { return Ok(false) };
            let figures = controller.map(Controller::figures).unwrap_or_default();
            let lexicographic =
                controller.map(|own| own.options().lexicographic).unwrap_or_default();
            let [value, bound] =
                [figures.value, figures.bound].map(|own| restored(&lexicographic, own));
            poll.call1(py, (figures.nodes, value, bound))?.is_truthy(py)
        };
        let (mut raised, _reserve, memory) = (None, reserve(bytes)?, MemoryWatch::default());
        let outcome = py.detach(|| {
            let mut observer = || {
                Python::attach(|py| match wants_stop(py) {
                    Ok(false) => Ok(()),
                    Ok(true) => Err(Stop::Callback),
                    Err(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => {
                        Err(Stop::Interrupt)
                    }
                    Err(error) => {
                        raised = Some(error);
                        Err(Stop::Callback)
                    }
                })
            };
            work(&mut Watch::new(time_limit).observed_by(&mut observer))
        });
        let raised = raised.or_else(|| memory.has_run_short().then(shortage));
        raised.map_or(outcome.map_err(stopped), Err)
    }
}

pub fn stop_reason(stop: Option<Stop>) -> &'static str {
    match stop {
        None => "done",
        Some(Stop::TimeLimit) => "time_limit",
        Some(Stop::NodeLimit) => "node_limit",
        Some(Stop::Memory) => "memory_limit",
        Some(Stop::Gap | Stop::RationSpent) => "gap",
        Some(Stop::Callback | Stop::Halt) => "callback",
        Some(Stop::Interrupt) => "interrupt",
    }
}

pyo3::import_exception!(maxfront._errors, Stopped);

/// For work that was stopped before it had anything to show.
pub fn stopped(stop: Stop) -> PyErr {
    if stop == Stop::Memory { shortage() } else { Stopped::new_err(stop_reason(Some(stop))) }
}
