//! The general evaluator, which is a stack machine on values.
//!
//! It recurses only into a lambda or a script's function, and the checker has limited how deep those nest.

mod errors;

use std::ops::Range;
use std::sync::OnceLock;

use smallvec::SmallVec;

use super::code::{Code, CodeLine, Instruction};
use super::{CompiledExpr, Environment, Precomputed, Program};
use crate::check::{CheckedExpr, Meaning};
use crate::functions::{self, Function, Implementation, Lambda, ListImplementation};
use crate::kernel::{FieldIndex, OpError};
use crate::ops::{Operator, joined, promote_if_exact};
use crate::report::{Diagnostic, Span};
use crate::schema::View;
use crate::syntax::{NodeId, Op};
use crate::value::{ErrorValue, StepBudget, TypeTag, Value};

/// The result of a step of the machine. `Err` is a `limit` error or a broken invariant, and ends the evaluation. Every
/// other error is a value on the stack.
type MachineResult<T = ()> = Result<T, ErrorValue>;

/// Runs `code`, which was written for `checked`. With `trace`, each `Trace` instruction records its node's value there.
pub(super) fn run(
    checked: &CheckedExpr,
    code: &Code,
    environment: &Environment<'_>,
    budget: &mut StepBudget<'_>,
    trace: Option<&mut [Option<Value>]>,
) -> Value {
    #[cfg(test)]
    super::counter::count();
    let mut machine = Machine {
        environment,
        budget,
        stack: SmallVec::new(),
        locals: SmallVec::new(),
        last_null: None,
        trace,
    };
    machine.run(CallFrame { checked, code, locals: 0 }, 0..code.0.len()).unwrap_or_else(Value::Error)
}

/// The state of one evaluation.
struct Machine<'a, 'l> {
    environment: &'a Environment<'a>,
    budget: &'a mut StepBudget<'l>,
    stack: SmallVec<[Value; 16]>,
    /// The arguments of the script functions and lambdas that are running.
    locals: SmallVec<[Value; 4]>,
    /// The last field that gave null, and where it was read. An error about a null uses this to name the field.
    last_null: Option<(FieldIndex, Span)>,
    trace: Option<&'a mut [Option<Value>]>,
}

/// The expression or function that is running.
#[derive(Clone, Copy)]
struct CallFrame<'f> {
    checked: &'f CheckedExpr,
    code: &'f Code,
    /// The index in `Machine::locals` at which its parameters start.
    locals: usize,
}

impl<'f> CallFrame<'f> {
    fn operands(self, node: NodeId) -> &'f [NodeId] {
        self.checked.tree.children(node)
    }
}

impl Machine<'_, '_> {
    /// Runs the instructions in the range `lines`, and returns the value that they leave on the stack.
    fn run(&mut self, frame: CallFrame<'_>, lines: Range<usize>) -> MachineResult<Value> {
        // Jumps only go forward, so this pays for every instruction at once.
        if let Err(limit) = self.budget.spend(lines.len()) {
            return Err(limit.at(frame.checked.place(frame.checked.root)).into());
        }
        let mut next = lines.start;
        while next < lines.end {
            let line = &frame.code.0[next];
            next += 1;
            let jumps = match &line.instruction {
                Instruction::Each(function, each) => {
                    self.each(frame, line, next, function, *each).map(|()| true)
                }
                Instruction::ScriptFunction(index) => {
                    let Program { checked, code, compiled } = &*self.environment.script_functions[*index];
                    self.script_function(frame, line.node, (checked, code), compiled.as_ref()).map(|()| false)
                }
                Instruction::ScriptFunctionWithUnits(body, code) => {
                    self.script_function_with_units(frame, line.node, body, code).map(|()| false)
                }
                Instruction::Branch if self.top()?.is_error() => {
                    next = line.target as usize - 1;
                    continue;
                }
                _ => self.step(frame, line),
            }?;
            if jumps {
                next = line.target as usize;
            }
        }
        self.pop()
    }

    /// Runs an instruction that does not recurse, and says whether it jumps.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, frame: CallFrame<'_>, line: &CodeLine) -> MachineResult<bool> {
        let node = line.node;
        match &line.instruction {
            Instruction::Constant(value) => self.stack.push(value.clone()),
            Instruction::Field(index, view) => self.field(frame, node, *index, *view)?,
            Instruction::Local(index) => self.stack.push(self.locals[frame.locals + index].clone()),
            Instruction::Operator(operator) => {
                let operands = frame.operands(node);
                let result = self.operate(frame, *operator, operands, frame.checked.tree[node].focus)?;
                self.replace(operands.len(), result)?;
            }
            Instruction::Link(index) => return self.link(frame, node, *index),
            Instruction::Logic { stops_at } => {
                return self.keep_if(|value| !matches!(value, Value::Bool(truth) if truth != stops_at));
            }
            Instruction::Condition(child) => self.condition(frame, frame.operands(node)[*child])?,
            Instruction::Branch => return Ok(matches!(self.pop()?, Value::Bool(false))),
            Instruction::Jump => return Ok(true),
            Instruction::Coalesce => {
                self.forget_handled_null()?;
                return self.keep_if(|value| !value.is_absent());
            }
            Instruction::Try => return self.keep_if(|value| !value.is_error()),
            Instruction::IsNull(wanted) => {
                self.forget_handled_null()?;
                self.map_top(
                    |value| if value.is_error() { value } else { (value.is_null() == *wanted).into() },
                )?;
            }
            Instruction::Promote(to) => self.map_top(|value| promote_if_exact(value, *to))?,
            Instruction::Inspect(inspect) => self.map_top(|value| inspect(&value))?,
            Instruction::Call(function, run) => self.call(frame, node, function, run)?,
            Instruction::Join(chain) => self.join(frame, chain)?,
            Instruction::Index => self.index(frame, node)?,
            Instruction::List => self.collect(frame, node, |items| items.collect())?,
            Instruction::Record(keys) => {
                self.collect(frame, node, |items| Value::record(keys.iter().zip(items)))?
            }
            Instruction::Shortcut(compiled) => {
                return Ok(compiled
                    .run(self.environment.slots)
                    .map(|value| self.stack.push(value))
                    .is_some());
            }
            Instruction::Trace => {
                if let Some(trace) = &mut self.trace {
                    trace[node.index()] = self.stack.last().cloned();
                }
            }
            Instruction::Each(..)
            | Instruction::ScriptFunction(_)
            | Instruction::ScriptFunctionWithUnits(..) => {
                return Err(broken("an instruction that recurses ran as a plain one"));
            }
        }
        Ok(false)
    }

    fn top(&self) -> MachineResult<&Value> {
        self.stack.last().ok_or_else(empty_stack)
    }

    fn pop(&mut self) -> MachineResult<Value> {
        self.stack.pop().ok_or_else(empty_stack)
    }

    /// The index in the stack at which the top `count` values start.
    #[inline]
    fn start_of(&self, count: usize) -> MachineResult<usize> {
        self.stack.len().checked_sub(count).ok_or_else(empty_stack)
    }

    fn top_values(&self, count: usize) -> MachineResult<&[Value]> {
        Ok(&self.stack[self.start_of(count)?..])
    }

    /// Puts `result` in the place of the top `count` values.
    #[inline]
    fn replace(&mut self, count: usize, result: Value) -> MachineResult {
        self.stack.truncate(self.start_of(count)?);
        self.stack.push(result);
        Ok(())
    }

    fn map_top(&mut self, change: impl FnOnce(Value) -> Value) -> MachineResult {
        let changed = change(self.pop()?);
        self.stack.push(changed);
        Ok(())
    }

    /// Keeps the top value if `stays` holds for it, and drops it otherwise. Returns whether it was kept.
    fn keep_if(&mut self, stays: impl FnOnce(&Value) -> bool) -> MachineResult<bool> {
        if stays(self.top()?) { Ok(true) } else { self.pop().map(|_| false) }
    }

    #[inline]
    fn field(&mut self, frame: CallFrame<'_>, node: NodeId, index: FieldIndex, view: View) -> MachineResult {
        let mut steps = 0;
        let value =
            match self.environment.schema.read_counting(self.environment.slots, index, view, &mut steps) {
                _ if steps > 0
                    && let Err(limit) = self.budget.spend(steps) =>
                {
                    return Err(limit.at(frame.checked.place(node)).into());
                }
                Value::Error(error) => self.field_error(frame, node, index, error)?,
                Value::Null => {
                    self.last_null = Some((index, frame.checked.tree[node].span));
                    Value::Null
                }
                value => value,
            };
        self.stack.push(value);
        Ok(())
    }

    /// Applies an operator to the top values, and returns the result without changing the stack.
    #[inline]
    fn operate(
        &mut self,
        frame: CallFrame<'_>,
        operator: Operator,
        operands: &[NodeId],
        at: Span,
    ) -> MachineResult<Value> {
        let values = &self.stack[self.start_of(operands.len())?..];
        if values.iter().any(|value| matches!(value, Value::Null | Value::Error(_))) {
            return self
                .operand_error(frame, operands, |_| false)?
                .ok_or_else(|| broken("a null or an error was let through"));
        }
        let result = self.environment.table.apply(
            operator,
            &values[0],
            values.get(1).unwrap_or(&Value::Null),
            self.budget,
        );
        self.with_place(frame, at, result)
    }

    /// Runs `Instruction::Join`. Unless the operands are all strings, lists or bytes, and `+` is the built-in one, they
    /// are added one at a time.
    fn join(&mut self, frame: CallFrame<'_>, chain: &[NodeId]) -> MachineResult {
        let (add, focus) = (Op::Add.into(), |node: NodeId| frame.checked.tree[node].focus);
        let mut parts: Vec<Value> = self.stack.drain(self.start_of(chain.len() + 1)?..).collect();
        let tag = parts[0].tag();
        let is_builtin =
            self.environment.table.find(add, [tag; 2]).is_some_and(|dispatch| !dispatch.is_from_host());
        if is_builtin
            && matches!(tag, TypeTag::STRING | TypeTag::LIST | TypeTag::BYTES)
            && parts.iter().all(|part| part.tag() == tag)
        {
            let joined =
                joined(parts.iter(), self.budget).unwrap_or_else(|error| error.into_error_value("+"));
            let joined = self.with_place(frame, focus(chain[chain.len() - 1]), joined)?;
            self.stack.push(joined);
            return Ok(());
        }
        self.stack.push(parts.remove(0));
        for (&node, part) in chain.iter().zip(parts) {
            self.stack.push(part);
            let result = self.operate(frame, add, frame.operands(node), focus(node))?;
            self.replace(2, result)?;
        }
        Ok(())
    }

    /// Runs `Instruction::Link`, and returns whether the chain of comparisons ends here.
    fn link(&mut self, frame: CallFrame<'_>, node: NodeId, index: usize) -> MachineResult<bool> {
        let Meaning::Chain(links) = &frame.checked.tree[node].kind.meaning else {
            return Err(broken("a comparison stands outside its chain"));
        };
        let (op, at) = links[index];
        let result = self.operate(frame, op.into(), &frame.operands(node)[index..index + 2], at)?;
        let ends = index + 1 == links.len() || !matches!(result, Value::Bool(true));
        let right = self.pop()?;
        self.replace(1, if ends { result } else { right })?;
        Ok(ends)
    }

    fn call(
        &mut self,
        frame: CallFrame<'_>,
        node: NodeId,
        function: &Function,
        run: &Implementation,
    ) -> MachineResult {
        let count = frame.operands(node).len();
        let result = match self.argument_error(frame, function, frame.operands(node))? {
            Some(error) => error,
            None => {
                let result = function.call(
                    run,
                    &self.stack[self.start_of(count)?..],
                    self.environment.table,
                    self.environment.time,
                    self.budget,
                );
                self.call_result(frame, node, function.name(), count, result)?
            }
        };
        self.replace(count, result)
    }

    /// Runs `Instruction::Each`. `body` is the index at which the lambda's instructions start.
    fn each(
        &mut self,
        frame: CallFrame<'_>,
        line: &CodeLine,
        body: usize,
        function: &Function,
        each: ListImplementation,
    ) -> MachineResult {
        let count = function.lambda_position().unwrap_or(1);
        let result = match (
            self.argument_error(frame, function, &frame.operands(line.node)[..count])?,
            self.top_values(count)?[0].clone(),
        ) {
            (None, list @ (Value::List(_) | Value::Bytes(_))) => {
                let start = self.top_values(count)?.get(1).cloned().unwrap_or(Value::Null);
                let items = functions::items_of(&list, self.budget);
                let mut lambda =
                    LambdaCall { machine: self, frame, body: body..line.target as usize, limit: None };
                let result = items.and_then(|items| each(&items, &start, &mut lambda));
                lambda.limit.map_or(Ok(()), Err)?;
                self.call_result(frame, line.node, function.name(), count, result)?
            }
            (error, _) => error.ok_or_else(|| broken("a function of a list was given something else"))?,
        };
        self.replace(count, result)
    }

    #[inline(never)]
    fn script_function_with_units(
        &mut self,
        frame: CallFrame<'_>,
        node: NodeId,
        body: &CheckedExpr,
        code: &OnceLock<Box<Code>>,
    ) -> MachineResult {
        /// What making the code costs for each node. It is paid at every call, so that the first is like any other.
        const STEPS_PER_NODE: usize = 20;
        self.budget
            .spend(STEPS_PER_NODE * body.tree.len())
            .map_err(|limit| limit.at(frame.checked.place(node)))?;
        let code = code.get_or_init(|| Box::new(Code::of(body, body.root, &Precomputed::default())));
        self.script_function(frame, node, (body, code), None)
    }

    fn script_function(
        &mut self,
        frame: CallFrame<'_>,
        node: NodeId,
        (checked, code): (&CheckedExpr, &Code),
        compiled: Option<&CompiledExpr>,
    ) -> MachineResult {
        let operands = frame.operands(node);
        if let Some(error) = self.operand_error(frame, operands, |_| true)? {
            return self.replace(operands.len(), error);
        }
        let locals = self.locals.len();
        self.locals.extend(self.stack.drain(self.start_of(operands.len())?..));
        let result = match compiled.and_then(|compiled| compiled.run(self.environment.slots)) {
            Some(value) => self.budget.spend(code.0.len()).map(|()| value)?,
            None => self.run(CallFrame { checked, code, locals }, 0..code.0.len())?,
        };
        self.locals.truncate(locals);
        self.stack.push(result);
        Ok(())
    }

    fn index(&mut self, frame: CallFrame<'_>, node: NodeId) -> MachineResult {
        let result = match self.operand_error(frame, frame.operands(node), |_| false)? {
            Some(error) => error,
            None => {
                let first = self.start_of(2)?;
                let result = functions::index(&self.stack[first], &self.stack[first + 1], self.budget);
                if result.is_err() {
                    self.budget.key_typo_warning =
                        self.budget.key_typo_warning.take().map(|it| it.at(frame.checked.place(node)));
                }
                self.call_result(frame, node, "[]", 2, result)?
            }
        };
        self.replace(2, result)
    }

    /// Replaces the node's operands with the list or record that `build` makes of them.
    fn collect(
        &mut self,
        frame: CallFrame<'_>,
        node: NodeId,
        build: impl FnOnce(&mut dyn Iterator<Item = Value>) -> Value,
    ) -> MachineResult {
        let count = frame.operands(node).len();
        let built = build(&mut self.stack.drain(self.start_of(count)?..));
        let key_bytes = if let Value::Record(record) = &built {
            record.iter().map(|(key, _)| key.len() + 8).sum()
        } else {
            0
        };
        let paid =
            self.budget.spend(8 + key_bytes).and_then(|()| self.environment.limits.check_value(&built));
        let result = self.with_place(
            frame,
            frame.checked.tree[node].focus,
            paid.map_or_else(Value::from, |()| built),
        )?;
        self.stack.push(result);
        Ok(())
    }
}

#[cold]
fn empty_stack() -> ErrorValue {
    broken("the evaluator's stack is empty")
}

#[cold]
fn broken(what: &str) -> ErrorValue {
    Diagnostic::broken_invariant(what).into()
}

/// The `Lambda` that a function such as `map` is given. It runs the lambda's instructions on the machine.
struct LambdaCall<'c, 'a, 'l> {
    machine: &'c mut Machine<'a, 'l>,
    frame: CallFrame<'c>,
    /// The lambda's instructions. The range is empty if the call has no lambda.
    body: Range<usize>,
    /// The error that ended the evaluation inside the lambda, kept whole so that the machine can return it.
    limit: Option<ErrorValue>,
}

impl<'l> Lambda<'l> for LambdaCall<'_, '_, 'l> {
    fn call(&mut self, arguments: &[&Value]) -> Result<Value, OpError> {
        self.machine.budget.spend(2)?;
        if self.body.is_empty() {
            return Ok(arguments[0].clone());
        }
        let outer = self.machine.locals.len();
        arguments.iter().for_each(|&argument| self.machine.locals.push(argument.clone()));
        let result = self.machine.run(self.frame, self.body.clone());
        self.machine.locals.truncate(outer);
        result.map_err(|limit| self.limit.insert(limit).diagnostic().clone().into())
    }

    fn budget(&mut self) -> &mut StepBudget<'l> {
        self.machine.budget
    }
}
