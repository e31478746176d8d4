//! The signature and the body of each kind of function.

use l42_codegen::mir::{Builder, FuncId, Function, Site, Values};

use super::body::{Body, Flow, Frame, Operand, Use};
use super::classes::Ty;
use super::methods::Callee;
use super::{Key, Lowering};
use crate::library::{Expr, Mdf};
use crate::names::{ClassName, Place};
use crate::program::Program;

impl Lowering {
    /// A function without parameters that evaluates `name = main`, in the library at `here`.
    pub fn main(&mut self, program: &Program, here: Place, name: ClassName, main: &Expr) -> FuncId {
        let ty = self.classes.library.seen_as(Mdf::Imm);
        let mir = Builder::new(here.child(name).to_string(), &[], ty.registers());
        let mut body = Body::new(self, program, mir);
        body.frame = Frame { place: Some(here), ..Frame::OUTSIDE };
        let result = body.value(main, ty);
        let site = body.site(main.span);
        let function = Function { site, ..body.finish(result) };
        self.add(Key::Lowered(Box::new(function)))
    }

    /// The body of `function`. It can be asked for only once.
    pub fn lower(&mut self, program: &Program, function: FuncId) -> Function {
        let any = self.classes.any.seen_as(Mdf::Read);
        match std::mem::take(&mut self.functions[function.index()]) {
            Key::Method(callee, fwd) => self.method_as(program, callee, callee, fwd),
            Key::Adapter(callee, selector) => {
                let (demanded, fwd) = self.selectors[selector.index()];
                self.method_as(program, callee, demanded, fwd)
            }
            Key::Uncached(callee) => {
                let signature = (&callee.parameters[..], callee.result);
                self.function(program, callee, " (body)", signature, |body, mut arguments| {
                    body.uncached(callee, arguments.swap_remove(0))
                })
            }
            Key::Filler(callee) => {
                self.function(program, callee, " (cache)", (&[any], any), |body, arguments| {
                    Some(Operand::new(any, &[body.fill(callee, arguments[0].values[0])?]))
                })
            }
            Key::Asked(callee) => self.function(
                program,
                callee,
                " (boxed)",
                (&[any], callee.result),
                |body, mut arguments| {
                    let ty = callee.parameters[0];
                    let receiver =
                        Operand { values: body.convert(arguments.swap_remove(0), ty), ty };
                    body.send(callee, vec![receiver], Use::Value(callee.result))
                },
            ),
            Key::Branches(fork, ranks) => self.function(
                program,
                fork.callee,
                " (fork)",
                (&[any], any),
                |body, mut arguments| {
                    body.branches(fork, ranks, arguments[0].values[0])?;
                    arguments.pop()
                },
            ),
            Key::Lowered(function) => *function,
            Key::Delivered => unreachable!("the compiler asks for a function once"),
        }
    }

    /// `callee`, with the signature of `declared`.
    fn method_as(
        &mut self,
        program: &Program,
        callee: &'static Callee,
        declared: &Callee,
        fwd: bool,
    ) -> Function {
        let parameters: Vec<_> = declared.parameters.iter().map(|ty| ty.fwd_if(fwd)).collect();
        let result = declared.result.fwd_if(fwd);
        self.function(program, callee, "", (&parameters, result), |body, mut arguments| {
            let ty = callee.parameters[0];
            arguments[0] = Operand { values: body.convert(arguments[0].clone(), ty), ty };
            body.expand(callee, arguments, Use::Value(result))
        })
    }

    fn function(
        &mut self,
        program: &Program,
        owner: &'static Callee,
        role: &str,
        (parameters, result): (&[Ty], Ty),
        lower: impl FnOnce(&mut Body, Vec<Operand>) -> Flow,
    ) -> Function {
        let name = format!("{}.{}{role}", owner.class.place(), owner.selector());
        let types: Vec<_> = parameters.iter().flat_map(|ty| ty.registers()).copied().collect();
        let mut body = Body::new(self, program, Builder::new(name, &types, result.registers()));
        let mut values = (0..types.len()).map(|index| body.mir.param(index));
        let operand =
            |&ty: &Ty| Operand { ty, values: values.by_ref().take(ty.registers().len()).collect() };
        let arguments = parameters.iter().map(operand).collect();
        // The paths of a class that has left its place could name classes with other layouts.
        let value = match owner.class.is_current(program) {
            true => lower(&mut body, arguments),
            false => body.fail("the class of the method no longer exists"),
        };
        let values = value.map(|value| body.convert(value, result));
        body.frame = Frame::of_method(owner, Site::NONE, 0);
        let site = body.site(owner.method.span);
        Function { site, ..body.finish(values) }
    }
}

impl Body<'_> {
    fn finish(mut self, result: Flow<Values>) -> Function {
        if let Some(values) = result {
            self.mir.ret(&values);
        }
        self.mir.finish()
    }
}
