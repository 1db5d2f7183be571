//! The limits on input and work.

use super::Value;
use crate::report::{Diagnostic, ErrorKind};

const MIB: usize = 1 << 20;

/// Bounds on input and work. Whatever exceeds one fails quickly, with a `limit` error that names the bound.
///
/// Within the defaults, everything runs on a 2 MiB stack, even in a debug build.
///
/// ```
/// use fieldcalc::{Engine, ErrorKind, Limits, Registry};
///
/// let mut limits = Limits::default();
/// limits.nesting = 2;
/// let fields = Registry::with_engine(Engine::new().set_limits(limits));
/// assert_eq!(fields.compile("[[[[230]]]]").unwrap_err().kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of one expression or script. Default: 4 MiB. At most 2 GiB.
    pub source_bytes: usize,
    /// The nesting of brackets, prefix operators, calls, values and documents. Default: 128. At most 512, and
    /// more than the default may need a larger stack.
    pub nesting: usize,
    /// The bytes of one string, list or record that is built, shared parts counted each time. Default: 64 MiB.
    pub value_bytes: usize,
    /// The bytes of all that scripts have put in variables and fields. Default: 512 MiB.
    pub variable_bytes: usize,
    /// The steps of one evaluation. Work on text and lists costs steps by its size. Default: 50 million.
    pub steps: usize,
    /// The steps of all statements of one script, and of all derived fields that one load or one change computes.
    /// Default: 200 million. It is never less than `steps`.
    pub total_steps: usize,
    /// The bytes of one config or data document. Default: 256 MiB. At most 2 GiB.
    pub config_bytes: usize,
    /// The values in one config or data document. Default: 16 million.
    pub config_values: usize,
    /// The memory that the fields of one load, export or stream take. It is estimated before it is allocated. Default:
    /// 1,750 MiB.
    pub memory_bytes: usize,
    /// The bytes of one record of a stream. Default: 16 MiB.
    pub record_bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            source_bytes: 4 * MIB,
            nesting: 128,
            value_bytes: 64 * MIB,
            variable_bytes: 512 * MIB,
            steps: 50_000_000,
            total_steps: 200_000_000,
            config_bytes: 256 * MIB,
            config_values: 16_000_000,
            memory_bytes: 1750 * MIB,
            record_bytes: 16 * MIB,
        }
    }
}

impl Limits {
    /// The greatest depth that any value can have, whatever the limits say. Printing, comparing and dropping a value
    /// all recurse.
    pub(crate) const MAX_DEPTH: usize = 512;

    /// Returns the limits, clamped to what a `Span` can address and the stack can hold. `total_steps` is raised to at
    /// least `steps`.
    pub(crate) fn clamped(self) -> Limits {
        const MAX_TEXT_BYTES: usize = 2048 * MIB - 1;
        Limits {
            source_bytes: self.source_bytes.min(MAX_TEXT_BYTES),
            config_bytes: self.config_bytes.min(MAX_TEXT_BYTES),
            nesting: self.nesting.min(Limits::MAX_DEPTH),
            total_steps: self.total_steps.max(self.steps),
            ..self
        }
    }

    /// Fails if `amount` exceeds `limit`.
    #[inline]
    pub(crate) fn check(&self, limit: Limit, amount: usize) -> Result<(), Diagnostic> {
        let allowed = match limit {
            Limit::SourceBytes => self.source_bytes,
            Limit::Nesting => self.nesting,
            Limit::ValueBytes => self.value_bytes,
            Limit::VariableBytes => self.variable_bytes,
            Limit::Steps => self.steps,
            Limit::TotalSteps => self.total_steps,
            Limit::MemoryBytes => self.memory_bytes,
            Limit::ConfigBytes => self.config_bytes,
            Limit::ConfigValues => self.config_values,
            #[cfg(feature = "stream")]
            Limit::RecordBytes => self.record_bytes,
        };
        if amount <= allowed { Ok(()) } else { Err(limit.exceeded(allowed)) }
    }

    /// Fails if `value` is too large or too deep.
    #[inline]
    pub(crate) fn check_value(&self, value: &Value) -> Result<(), Diagnostic> {
        let extent = value.extent();
        self.check(Limit::ValueBytes, extent.bytes)?;
        self.check(Limit::Nesting, extent.depth)
    }
}

/// Names one of the [`Limits`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    SourceBytes,
    Nesting,
    ValueBytes,
    VariableBytes,
    Steps,
    TotalSteps,
    MemoryBytes,
    ConfigBytes,
    ConfigValues,
    #[cfg(feature = "stream")]
    RecordBytes,
}

impl Limit {
    /// The fault for exceeding this limit, whose value is `allowed`.
    #[cold]
    pub fn exceeded(self, allowed: usize) -> Diagnostic {
        let size = match allowed % MIB {
            0 => format!("{} MiB", allowed / MIB),
            _ => format!("{allowed} bytes"),
        };
        let message = match self {
            Limit::SourceBytes => format!("the source text is longer than the limit of {size}"),
            Limit::Nesting => format!("nesting is deeper than the limit of {allowed}"),
            Limit::ValueBytes => format!("the value is larger than the size limit of {size}"),
            Limit::VariableBytes => format!("the variables would hold more than the limit of {size}"),
            Limit::Steps => format!("the evaluation takes more than the limit of {allowed} steps"),
            Limit::TotalSteps => format!("the work takes more than the limit of {allowed} steps in all"),
            Limit::MemoryBytes => format!("more memory is needed than the limit of {size}"),
            Limit::ConfigBytes => format!("the file is larger than the limit of {size}"),
            Limit::ConfigValues => format!("the file holds more than the limit of {allowed} values"),
            #[cfg(feature = "stream")]
            Limit::RecordBytes => format!("the record is larger than the limit of {size}"),
        };
        let help = match self {
            Limit::MemoryBytes => Some("`--max-memory` raises it, as does `Limits::memory_bytes`"),
            Limit::TotalSteps => Some("`--max-steps` raises it, as does `Limits::total_steps`"),
            _ => None,
        };
        Diagnostic::new(ErrorKind::Limit, message).with_help_if(help.map(str::to_owned))
    }
}
