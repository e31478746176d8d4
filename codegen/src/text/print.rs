//! Writes MIR as text. Unreachable blocks are left out.

use super::Keyword;
use crate::analysis::reverse_postorder;
use crate::mir::*;
use std::fmt::{Display, Formatter, Result, from_fn};

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "function \"{}\"", self.name)?;
        if !self.results.is_empty() {
            write!(f, " ->{}", list(&self.results))?;
        }
        writeln!(f)?;
        if !self.variables.is_empty() {
            writeln!(f, "variables{}", list(&self.variables))?;
        }
        for block in reverse_postorder(self) {
            let data = &self[block];
            write!(f, "{block}")?;
            if !data.params.is_empty() {
                let typed = |&param: &Value| format!("{param}: {}", self.type_of(param));
                write!(f, "({})", data.params.iter().map(typed).collect::<Vec<_>>().join(", "))?;
            }
            writeln!(f, "{}:", if data.cold { " cold" } else { "" })?;
            data.insts.iter().try_for_each(|inst| writeln!(f, "  {}", inst.display(self)))?;
            writeln!(f, "  {}", data.terminator)?;
        }
        Ok(())
    }
}

impl Inst {
    /// The instruction as a line of `function`.
    pub fn display(&self, function: &Function) -> impl Display {
        from_fn(move |f| {
            let ty = self.result.map(|result| function.type_of(result));
            if let Some((result, ty)) = self.result.zip(ty) {
                write!(f, "{result}: {ty} = ")?;
            }
            match &self.op {
                Op::Const(bits) => match ty {
                    Some(Type::F64) => write!(f, "const {:?}", f64::from_bits(*bits)),
                    Some(Type::I32) => write!(f, "const {}", *bits as i32),
                    _ => write!(f, "const {}", *bits as i64),
                },
                Op::Unary(op) => f.write_str(op.keyword()),
                Op::Binary(op) => f.write_str(op.keyword()),
                Op::Compare(op) => f.write_str(op.keyword()),
                Op::Select => f.write_str("select"),
                Op::Get(variable) => write!(f, "get {variable}"),
                Op::Set(variable) => write!(f, "set {variable}"),
                Op::New(layout) => {
                    write!(f, "new {} {}", layout.class, layout.size)?;
                    layout.fields.iter().try_for_each(|field| write!(f, " {field}"))
                }
                Op::Load(field) => write!(f, "load {field}"),
                Op::Store(field) => write!(f, "store {field}"),
                Op::LoadElement(elements) => write!(f, "load_element {elements}"),
                Op::StoreElement(elements) => write!(f, "store_element {elements}"),
                Op::Grow(class) => write!(f, "grow {class}"),
                Op::ClassOf => f.write_str("class_of"),
                Op::Implements(interface) => write!(f, "implements {interface}"),
                Op::Native(native) => write!(f, "native \"{}\"", native.name),
                Op::Address(function) => write!(f, "address {function}"),
                Op::Origin(site) => write!(f, "origin {}", site.0),
                Op::Passing(site) => write!(f, "passing {}", site.0),
            }?;
            write!(f, "{}", list(&self.args))
        })
    }
}

impl Display for Terminator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let args = list(self.args());
        match self {
            Terminator::Jump(target, _) => write!(f, "jump {target}{args}"),
            Terminator::Branch(_, [yes, no]) => write!(f, "branch{args} -> {yes}, {no}"),
            Terminator::Return(_) => write!(f, "return{args}"),
            Terminator::Throw(_) => write!(f, "throw{args}"),
            Terminator::Unreachable => f.write_str("unreachable"),
            Terminator::Invoke(invoke) => {
                match invoke.callee {
                    Callee::Direct(function) => write!(f, "invoke {function}"),
                    Callee::Interface(selector) => write!(f, "invoke {selector}"),
                    Callee::Native(native) => write!(f, "invoke \"{}\"", native.name),
                }?;
                write!(f, "{args} -> {}", invoke.next)?;
                invoke.catch.map_or(Ok(()), |catch| write!(f, " catch {catch}"))?;
                if invoke.site != Site::NONE {
                    write!(f, " at {}", invoke.site.0)?;
                }
                let flags = [
                    (invoke.guarded, "guarded"),
                    (!invoke.throws, "nothrow"),
                    (invoke.effect != Effect::Writes, invoke.effect.keyword()),
                ];
                flags.iter().filter(|flag| flag.0).try_for_each(|flag| write!(f, " {}", flag.1))
            }
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(self.keyword())
    }
}

impl Display for Field {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}+{}:{}{}", self.class, self.offset, self.ty, frozen_mark(self.frozen))
    }
}

impl Display for Elements {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "{}:{}{}", self.class, self.ty, frozen_mark(self.frozen))
    }
}

macro_rules! prefixed {
    ($($name:ident $prefix:literal),*) => {$(
        impl Display for $name {
            fn fmt(&self, f: &mut Formatter) -> Result {
                write!(f, "{}{}", $prefix, self.0)
            }
        }
    )*};
}

prefixed!(Value 'v', Block 'b', Variable 'x', FuncId 'f', ClassId 'c', Selector 's', InterfaceId 'i');

fn frozen_mark(frozen: bool) -> &'static str {
    if frozen { "!" } else { "" }
}

/// The items with commas between them and a space before each.
fn list<T: Display>(items: &[T]) -> impl Display {
    from_fn(move |f| {
        let separators = std::iter::once(" ").chain(std::iter::repeat(", "));
        separators.zip(items).try_for_each(|(separator, item)| write!(f, "{separator}{item}"))
    })
}
