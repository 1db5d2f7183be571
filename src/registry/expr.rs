//! `Expr`, an expression that is compiled once and evaluated many times.

use std::fmt;
use std::sync::Arc;

use super::Registry;
use super::version::Version;
use crate::check::CheckedExpr;
use crate::eval::Program;
use crate::report::{Diagnostic, ErrorKind};
use crate::value::{StepBudget, Type, Value};

/// An expression that has been checked and compiled, by [`Registry::compile`].
///
/// It is cheap to clone, and runs on any number of threads without a lock.
///
/// ```
/// let mut fields = fieldcalc::Registry::from_json(r#"{"Volts": 230.0, "Amps": 0.0}"#)?;
/// let power = fields.compile("Volts * Amps")?;
/// for (amps, watts) in [(1.5, 345.0), (2.0, 460.0)] {
///     fields.set("Amps", amps)?;
///     assert_eq!(power.eval(&fields).to::<f64>()?, watts);
/// }
/// # Ok::<(), fieldcalc::Error>(())
/// ```
#[derive(Clone)]
pub struct Expr(Arc<ExprParts>);

/// The data that the clones of an [`Expr`] share.
struct ExprParts {
    /// The version of the registry that compiled the expression.
    version: Version,
    program: Arc<Program>,
    fields: Vec<Arc<str>>,
    types: Vec<Type>,
    warnings: Vec<Diagnostic>,
}

impl Expr {
    pub(super) fn new(checked: CheckedExpr, warnings: Vec<Diagnostic>, registry: &Registry) -> Expr {
        let (definitions, custom) = (&registry.definitions, registry.engine().custom_types());
        let fields = checked
            .reads
            .iter()
            .map(|&field| Arc::clone(&definitions.schema.fields[field].declaration.name))
            .collect();
        let types = custom.tags_in(checked.static_type().types).map(|tag| custom.type_of(tag)).collect();
        Expr(Arc::new(ExprParts {
            version: registry.lineage.current,
            program: Arc::new(definitions.compile(checked)),
            fields,
            types,
            warnings,
        }))
    }

    /// Evaluates the expression on the current values of `fields`. With numbers and bools alone, nothing is allocated.
    ///
    /// If something goes wrong, the result is a [`Value::Error`]. That is also the result if `fields` is neither the
    /// registry that compiled the expression nor a later clone of it. See [`Expr`] for an example.
    #[inline]
    pub fn eval(&self, fields: &Registry) -> Value {
        if fields.lineage.includes(self.0.version)
            && let Some(compiled) = &self.0.program.compiled
            && let Some(value) = compiled.run(&fields.values.slots)
        {
            return value;
        }
        self.eval_general(fields)
    }

    #[cold]
    #[inline(never)]
    fn eval_general(&self, fields: &Registry) -> Value {
        match self.program_for(fields) {
            Ok(program) => {
                program.run_general(&fields.environment(), &mut StepBudget::new(fields.engine().limits()))
            }
            Err(unrelated) => unrelated.into(),
        }
    }

    /// Returns the compiled program, or a fault if it was compiled for a registry that is unrelated to `fields`.
    pub(crate) fn program_for(&self, fields: &Registry) -> Result<&Arc<Program>, Diagnostic> {
        match fields.lineage.includes(self.0.version) {
            true => Ok(&self.0.program),
            false => {
                Err(Diagnostic::new(ErrorKind::Name, "the expression was compiled for another registry"))
            }
        }
    }

    /// The text that was compiled.
    pub fn source(&self) -> &str {
        self.0.program.checked.source.text()
    }

    /// The fields that the expression reads, in the registry's order: those that it names, and the factors of those
    /// that it reads scaled. What a derived field reads in turn is not among them.
    ///
    /// ```
    /// let fields = fieldcalc::Registry::from_json(r#"{"Volts": 230, "Hertz": 50, "Amps": 2}"#)?;
    /// assert!(fields.compile("Amps * Volts")?.fields().eq(["Volts", "Amps"]));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn fields(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.fields.iter().map(|name| &**name)
    }

    /// The types that a result may have, errors aside. [`Type::Null`] is among them where a result may be no reading.
    ///
    /// A script that later gives a variable or a derived field another type can add to them.
    pub fn result_types(&self) -> &[Type] {
        &self.0.types
    }

    /// The unit of the result, if it has one. It is known without running the expression.
    ///
    /// ```
    /// let config = r#"{"CheckUnits": true, "Fields": {"Load": {"Val": 2, "Unit": "kW"}}}"#;
    /// let fields = fieldcalc::Registry::from_json(config)?;
    /// assert_eq!(fields.compile("Load * 3 h")?.unit(), Some("kWh"));
    /// # Ok::<(), fieldcalc::Error>(())
    /// ```
    pub fn unit(&self) -> Option<&str> {
        self.0.program.checked.unit().map(|unit| unit.text())
    }

    /// The warnings from compiling: what looks like a mistake, but is allowed.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Expr").field(&self.source()).finish()
    }
}
