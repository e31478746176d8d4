//! Native methods that a plugin may run. Which plugins exist is known only at run time, so the 42
//! body is compiled too.

use l42_codegen::mir::Type;
use l42_runtime::plugin::{Form, Method};
use l42_runtime::{ClassId, Kind, Word, helpers};

use super::Lowering;
use super::blocks::Join;
use super::body::{Body, Flow, Operand, Use};
use super::classes::{Class, Ty};
use super::constants::Constant;
use super::methods::Callee;
use crate::library::{Expr, Mdf};
use crate::plugin::Declaration;

/// How deep lists and optionals can nest in a value that crosses. A class can be a list of itself.
const MAX_DEPTH: usize = 8;

impl<'a> Body<'a> {
    pub fn plugin(
        &mut self,
        callee: &'static Callee,
        declaration: &Declaration,
        body: &'a Expr,
        arguments: Vec<Operand>,
    ) -> Flow {
        let method = self.lowering.plugin_method(callee, declaration);
        let method = self.reference(method);
        let (served, unserved) = (self.mir.block(), self.mir.block());
        let serves = self.helper(&helpers::PLUGIN_SERVES, &[method], Type::Bool);
        self.mir.branch(serves, served, unserved);
        let ty = callee.result.fwd_if(false);
        let mut join = Join::new(ty);

        self.mir.switch_to(served);
        for (index, (argument, &ty)) in arguments.iter().zip(&callee.parameters).enumerate().skip(1)
        {
            let word = match form(ty) {
                Form::Other => self.object(argument.clone()),
                _ => self.word_as(argument.clone(), ty),
            };
            let index = self.mir.i32(index as i32 - 1);
            self.perform(&helpers::PLUGIN_ARGUMENT, &[method, index, word]);
        }
        self.prepare_call(&callee.exceptions);
        let word = self.helper(&helpers::PLUGIN_CALL, &[method], ty.word());
        let result = self.operand_of(word, ty);
        self.arrive(&mut join, Some(result));

        self.mir.switch_to(unserved);
        let result = self.inline(callee, body, arguments, Use::Value(ty));
        self.arrive(&mut join, result);
        self.resume(join)
    }
}

impl Lowering {
    /// The first word of each helper that calls a plugin for `callee`.
    pub fn plugin_method(&mut self, callee: &Callee, declaration: &Declaration) -> Word {
        *callee.site.get_or_init(|| {
            let names = callee.selector().parameters().iter().map(|name| name.to_string());
            let is_message = |ty: &&Ty| ty.class.kind == Some(Kind::LazyMessage);
            let exception = callee.exceptions.first().filter(|_| callee.exceptions.len() == 1);
            self.classes.constants.word(Constant::Plugin(Method {
                plugin: declaration.plugin.to_owned(),
                options: declaration.options.to_owned(),
                code: declaration.code.to_owned(),
                name: callee.selector().name().to_string(),
                parameters: names.zip(callee.parameters[1..].iter().map(|&ty| form(ty))).collect(),
                result: form(callee.result),
                result_path: callee.method.header.result.path.to_string(),
                exception: exception.filter(is_message).map(|ty| ty.class.id),
            }))
        })
    }
}

/// How a value of type `ty` crosses to a plugin and back.
pub fn form(ty: Ty) -> Form {
    if ty.mdf == Mdf::Class { Form::Other } else { form_of(ty.class, MAX_DEPTH) }
}

fn form_of(class: &'static Class, depth: usize) -> Form {
    let element = || form_of(class.native_parameter(0), depth - 1);
    match class.kind {
        None if class.id == ClassId::VOID => Form::Void,
        Some(Kind::Bool) => Form::Bool,
        Some(Kind::Int) => Form::Int,
        Some(Kind::Long) => Form::Long,
        Some(Kind::Double) => Form::Double,
        Some(Kind::BigRational) => Form::Number,
        Some(Kind::String) => Form::String,
        Some(Kind::Opt) if depth > 0 => match element() {
            Form::Void | Form::Optional(_) | Form::Other => Form::Other,
            element => Form::Optional(element.into()),
        },
        Some(Kind::List) if depth > 0 => match element() {
            Form::Other => Form::Other,
            element => Form::List(class.id, element.into()),
        },
        _ => Form::Other,
    }
}
