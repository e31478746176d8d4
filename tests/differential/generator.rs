//! Makes well-typed programs that always end, from a seed.
//!
//! A program is a class of methods, each of which calls only earlier ones, and a main that calls
//! them all. Loops have small bounds, and the generator keeps an estimate of the work done so far.

use std::ops::Range;

const PRELUDE: &str = "reuse [L42.is/AdamsTowel]
Fault = Message:{[Message.Guard]}
Signal = Message:{[Message.Guard]}
Shape = {interface [HasToS] method I eval(I that) method HasToS part()}
Fixed = Data:{[Shape] I value method eval(that) = this.value()-that method I part() = this.value()}
Scaled = Data:{[Shape] Double factor
  method eval(that) = (this.factor()*that.toDouble()).floor()
  method Double part() = this.factor()}
Pair = Data:{[Shape] Shape left, Shape right
  method eval(that) = if that<0I this.left().eval(that) else this.right().eval(this.left().eval(that))
  method part() = this.left()
  @Cache.Lazy method I atOne() = this.eval(1I)}
Ring = Data:{I value, Ring next}
Cell = Data:{var I i, var Double d, var Math.Long l, var Shape shape}
Cells = Collection.list(Cell)
Link = Data:{var I value, var mut Link next}
Sum = Data:{var I a, var I b @Cache.Now class method I total(I a, I b) = a+b}
Table = Collection.map(key=I, val=I)
OptI = Collection.optional(I)
OptDouble = Collection.optional(Double)
Shapes = Collection.list(Shape)
Known = Data:{
  @Cache.Lazy class method I.List ints() = I.List[123456789I; 0I; 7I]
  @Cache.Lazy class method Shapes shapes() = Shapes[Scaled(factor=2Double); Fixed(value=3I)]
  @Cache.Lazy class method Table table() = Table[key=1I, val=5I; key=7I, val=0I]
  @Cache.Lazy class method Ring ring() = (Ring ring=Ring(value=4I, next=ring) ring)}
";

/// The most evaluations of expressions that one method may cost.
const BUDGET: u64 = 3_000;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Type {
    I,
    Long,
    Double,
    Num,
    Bool,
    S,
    Shape,
    Ring,
    OptI,
    OptDouble,
    Cell,
    Ints,
    Cells,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub assignable: bool,
}

#[derive(Clone)]
pub struct Method {
    pub name: String,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub cost: u64,
}

#[derive(Default)]
pub struct Generator {
    state: u64,
    names: usize,
    pub variables: Vec<Variable>,
    pub methods: Vec<Method>,
    /// The type that `return` takes here, if it may be used.
    pub returns: Option<Type>,
    /// How often the code being written runs for each call of its method.
    pub repeats: u64,
    pub cost: u64,
}

/// A file with one program for each seed.
pub fn source(seeds: Range<u64>) -> String {
    let program = |seed| Generator { state: seed, ..Generator::default() }.program(seed);
    PRELUDE.to_owned() + &seeds.map(program).collect::<String>()
}

impl Type {
    pub const IMMUTABLE: [Type; 14] = {
        use Type::*;
        [I, I, I, I, Long, Double, Double, Num, Bool, S, Shape, Ring, OptI, OptDouble]
    };
    pub const MUTABLE: [Type; 3] = [Type::Cell, Type::Ints, Type::Cells];

    pub fn is_mutable(self) -> bool {
        Type::MUTABLE.contains(&self)
    }

    pub fn text(self) -> String {
        match self {
            Type::Long => "Math.Long".into(),
            Type::Ints => "mut I.List".into(),
            _ if self.is_mutable() => format!("mut {self:?}"),
            _ => format!("{self:?}"),
        }
    }
}

impl Generator {
    /// A number below `bound`, by SplitMix64.
    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn any_type(&mut self) -> Type {
        if self.below(3) == 0 { self.pick(&Type::MUTABLE) } else { self.pick(&Type::IMMUTABLE) }
    }

    pub fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    pub fn declare(&mut self, ty: Type, assignable: bool) -> String {
        let name = self.fresh();
        self.variables.push(Variable { name: name.clone(), ty, assignable });
        name
    }

    pub fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting: Vec<_> = self.variables.iter().filter(|x| fits(x)).cloned().collect();
        (!fitting.is_empty()).then(|| self.pick(&fitting))
    }

    /// Writes code whose variables end with it.
    pub fn scoped(&mut self, write: impl FnOnce(&mut Generator) -> String) -> String {
        let (variables, returns, repeats) = (self.variables.clone(), self.returns, self.repeats);
        let text = write(self);
        (self.variables, self.returns, self.repeats) = (variables, returns, repeats);
        text
    }

    pub fn can_afford(&self, cost: u64) -> bool {
        self.cost + self.repeats * cost < BUDGET
    }

    fn program(mut self, seed: u64) -> String {
        let methods: String = (0..1 + self.below(3)).map(|index| self.method(index)).collect();
        let attempts: String = self.methods.clone().iter().map(|m| self.attempt(m)).collect();
        let calls = self.methods.iter().map(|m| format!(" P{seed}.{}Attempt(round)", m.name));
        let calls: String = calls.collect();
        format!(
            "P{seed} = {{\n{methods}{attempts}  }}
Main{seed} = (Debug(S\"program {seed}\") for round in Range(4I) ({calls}))\n"
        )
    }

    /// A method that calls `method` with arguments that depend on its parameter, and then shows the
    /// result and the mutable arguments. Two arguments of one type are often the same object.
    fn attempt(&mut self, method: &Method) -> String {
        let body = self.scoped(|this| {
            this.variables = vec![Variable { name: "that".into(), ty: Type::I, assignable: false }];
            let needed = Type::MUTABLE.into_iter().filter(|ty| method.parameters.contains(ty));
            let locals: String = needed.map(|ty| this.declaration(ty, 1)).collect();
            let call = this.call(method, 1);
            let shown = this.variables[1..].iter().map(|x| format!(" Debug({})", x.name));
            format!("{locals} Debug({call}){}", shown.collect::<String>())
        });
        format!(
            "  class method Void {}Attempt(I that) = (({body})
    catch Signal e (Debug(e.text())) catch error Message e (Debug(e.text())) void)\n",
            method.name
        )
    }

    fn method(&mut self, index: usize) -> String {
        let parameters: Vec<_> = (0..1 + self.below(4)).map(|_| self.any_type()).collect();
        let (name, result) = (format!("m{index}"), self.pick(&Type::IMMUTABLE));
        (self.cost, self.repeats) = (0, 1);
        let declared = parameters.iter().enumerate().map(|(n, ty)| format!("{} p{n}", ty.text()));
        let declared = declared.collect::<Vec<_>>().join(", ");
        let body = self.scoped(|this| {
            let variable = |(n, &ty)| Variable { name: format!("p{n}"), ty, assignable: false };
            this.variables = parameters.iter().enumerate().map(variable).collect();
            this.curly(result, 3, 5)
        });
        let text =
            format!("  class method {} {name}({declared})[Signal] = {body}\n", result.text());
        self.methods.push(Method { name, parameters, result, cost: self.cost });
        self.cost = 0;
        text
    }
}
