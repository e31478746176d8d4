//! Reads MIR from text, a line at a time. Commas, colons, parentheses and `+` only separate words.

use super::Keyword;
use crate::mir::*;
use std::str::FromStr;
use std::sync::Arc;

/// Reads the functions in `text`, looking up runtime functions by name in `natives`.
pub fn parse(text: &str, natives: &[Native]) -> Result<Vec<Function>, String> {
    let mut functions: Vec<Function> = Vec::new();
    let mut block = Block::ENTRY;
    for (number, source) in text.lines().enumerate() {
        let mut line = Line { words: words(source), natives };
        if line.words.is_empty() {
            continue;
        }
        let parsed = if line.eat("function") {
            line.header().map(|function| functions.push(function))
        } else {
            functions.last_mut().and_then(|function| line.body(function, &mut block))
        };
        if parsed.is_none() || !line.words.is_empty() {
            return Err(format!("line {}: cannot read `{}`", number + 1, source.trim()));
        }
    }
    Ok(functions)
}

/// The words of `line` up to a comment, last first. Quoted text is one word.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, part) in line.split('"').enumerate() {
        if index % 2 == 1 {
            words.push(part);
            continue;
        }
        let code = part.split(';').next().unwrap_or_default();
        words.extend(code.split([' ', ',', ':', '(', ')', '+']).filter(|word| !word.is_empty()));
        if code.len() < part.len() {
            break;
        }
    }
    words.reverse();
    words
}

struct Line<'a> {
    words: Vec<&'a str>,
    natives: &'a [Native],
}

impl Line<'_> {
    fn header(&mut self) -> Option<Function> {
        let name = self.words.pop()?.into();
        self.eat("->");
        let results = std::iter::from_fn(|| self.keyword()).collect();
        Some(Function { name, results, blocks: vec![BlockData::default()], ..Function::default() })
    }

    fn body(&mut self, function: &mut Function, block: &mut Block) -> Option<()> {
        if self.eat("variables") {
            function.variables = std::iter::from_fn(|| self.keyword()).collect();
        } else if let Some(label) = self.block(function) {
            *block = label;
            function[label].params = std::iter::from_fn(|| self.definition(function)).collect();
            function[label].cold = self.eat("cold");
        } else if let Some(terminator) = self.terminator(function) {
            function[*block].terminator = terminator;
        } else {
            let result = self.definition(function);
            self.eat("=");
            let op = self.op(result.map(|result| function.type_of(result)))?;
            function[*block].insts.push(Inst { result, op, args: self.values() });
        }
        Some(())
    }

    fn op(&mut self, result: Option<Type>) -> Option<Op> {
        Some(match self.words.pop()? {
            "const" if result == Some(Type::F64) => Op::Const(self.number::<f64>()?.to_bits()),
            "const" => Op::Const(result?.truncate(self.number::<i64>()? as u64)),
            "select" => Op::Select,
            "get" => Op::Get(Variable(self.index('x')?)),
            "set" => Op::Set(Variable(self.index('x')?)),
            "new" => {
                let (class, size) = (ClassId(self.index('c')?), self.number()?);
                let fields = std::iter::from_fn(|| self.field()).collect();
                Op::New(Arc::new(Layout { class, size, fields }))
            }
            "load" => Op::Load(self.field()?),
            "store" => Op::Store(self.field()?),
            "load_element" => Op::LoadElement(self.elements()?),
            "store_element" => Op::StoreElement(self.elements()?),
            "grow" => Op::Grow(ClassId(self.index('c')?)),
            "class_of" => Op::ClassOf,
            "implements" => Op::Implements(InterfaceId(self.index('i')?)),
            "native" => Op::Native(self.native()?),
            "address" => Op::Address(FuncId(self.index('f')?)),
            "origin" => Op::Origin(Site(self.number()?)),
            "passing" => Op::Passing(Site(self.number()?)),
            word => (Unary::from_keyword(word).map(Op::Unary))
                .or(Binary::from_keyword(word).map(Op::Binary))
                .or(Compare::from_keyword(word).map(Op::Compare))?,
        })
    }

    fn terminator(&mut self, function: &mut Function) -> Option<Terminator> {
        Some(if self.eat("jump") {
            Terminator::Jump(self.block(function)?, self.values())
        } else if self.eat("branch") {
            let condition = Value(self.index('v')?);
            self.eat("->");
            Terminator::Branch(condition, [self.block(function)?, self.block(function)?])
        } else if self.eat("invoke") {
            Terminator::Invoke(Box::new(self.invoke(function)?))
        } else if self.eat("return") {
            Terminator::Return(self.values())
        } else if self.eat("throw") {
            Terminator::Throw(self.values().as_slice().try_into().ok()?)
        } else {
            self.eat("unreachable").then_some(Terminator::Unreachable)?
        })
    }

    fn invoke(&mut self, function: &mut Function) -> Option<Invoke> {
        let callee = (self.index('f').map(|index| Callee::Direct(FuncId(index))))
            .or_else(|| self.index('s').map(|index| Callee::Interface(Selector(index))))
            .or_else(|| self.native().map(Callee::Native))?;
        let args = self.values();
        self.eat("->");
        let mut invoke = Invoke::new(callee, &args, self.block(function)?);
        if self.eat("catch") {
            invoke.catch = Some(self.block(function)?);
        }
        if self.eat("at") {
            invoke.site = Site(self.number()?);
        }
        invoke.guarded = self.eat("guarded");
        invoke.throws = !self.eat("nothrow");
        invoke.effect = self.keyword().unwrap_or(invoke.effect);
        Some(invoke)
    }

    fn definition(&mut self, function: &mut Function) -> Option<Value> {
        let (value, ty) = (Value(self.index('v')?), self.keyword()?);
        function.types.resize(function.types.len().max(value.index() + 1), ty);
        function.types[value.index()] = ty;
        Some(value)
    }

    fn block(&mut self, function: &mut Function) -> Option<Block> {
        let block = Block(self.index('b')?);
        function.blocks.resize(function.blocks.len().max(block.index() + 1), BlockData::default());
        Some(block)
    }

    fn values(&mut self) -> Values {
        std::iter::from_fn(|| self.index('v').map(Value)).collect()
    }

    fn field(&mut self) -> Option<Field> {
        let (class, offset) = (ClassId(self.index('c')?), self.number()?);
        let (ty, frozen) = self.marked_type()?;
        Some(Field { class, offset, ty, frozen })
    }

    fn elements(&mut self) -> Option<Elements> {
        let class = ClassId(self.index('c')?);
        let (ty, frozen) = self.marked_type()?;
        Some(Elements { class, ty, frozen })
    }

    fn marked_type(&mut self) -> Option<(Type, bool)> {
        self.take(|word| {
            Some((Type::from_keyword(word.trim_end_matches('!'))?, word.ends_with('!')))
        })
    }

    fn native(&mut self) -> Option<Native> {
        let natives = self.natives;
        self.take(|word| natives.iter().find(|native| native.name == word).copied())
    }

    fn index(&mut self, prefix: char) -> Option<u32> {
        self.take(|word| word.strip_prefix(prefix)?.parse().ok())
    }

    fn number<T: FromStr>(&mut self) -> Option<T> {
        self.take(|word| word.parse().ok())
    }

    fn keyword<T: Keyword>(&mut self) -> Option<T> {
        self.take(T::from_keyword)
    }

    fn eat(&mut self, expected: &str) -> bool {
        self.take(|word| (word == expected).then_some(())).is_some()
    }

    /// Consumes the next word if `read` accepts it.
    fn take<T>(&mut self, read: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let item = read(self.words.last()?)?;
        self.words.pop();
        Some(item)
    }
}
