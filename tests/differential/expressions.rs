//! Random expressions. `depth` bounds their nesting.

use crate::generator::{Generator, Method, Type};

const INTS: [&str; 14] = [
    "0",
    "1",
    "2",
    "3",
    "4",
    "5",
    "7",
    "16",
    "-1",
    "-8",
    "1000",
    "65537",
    "2147483647",
    "-2147483648",
];
const LONGS: [&str; 8] =
    ["0", "1", "3", "-1", "-10", "4294967296", "9223372036854775807", "-9223372036854775808"];
const DOUBLES: [&str; 10] = ["0", "-0", "1", "2", "0.5", "-2.5", "0.1", "1e300", "1e-300", "3e9"];
const NUMS: [&str; 8] =
    ["0", "1", "-1", "2/3", "-7/2", "2147483648", "4611686018427387903", "-4611686018427387904"];
const NUMBERS: [Type; 5] = [Type::I, Type::I, Type::Long, Type::Double, Type::Num];

impl Generator {
    pub fn expr(&mut self, ty: Type, depth: usize) -> String {
        self.cost += self.repeats;
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        match self.below(if ty.is_mutable() { 6 } else { 18 }) {
            0..=2 => self.leaf(ty),
            3 => {
                let condition = self.expr(Type::Bool, depth);
                let (yes, no) = (self.expr(ty, depth), self.expr(ty, depth));
                let (name, ty) = (self.fresh(), ty.text());
                format!("({ty} {name}=(if {condition} ({yes}) else ({no})) {name})")
            }
            6 => self.curly(ty, depth, 2),
            7 => self.guarded(ty, depth),
            8..=9 => {
                let fits = |method: &&Method| method.result == ty && self.can_afford(method.cost);
                match self.methods.iter().rfind(fits).cloned() {
                    Some(method) => self.call(&method, depth),
                    None => self.operation(ty, depth),
                }
            }
            _ => self.operation(ty, depth),
        }
    }

    pub fn call(&mut self, method: &Method, depth: usize) -> String {
        self.cost += self.repeats * method.cost;
        let arguments = method.parameters.iter().enumerate();
        let arguments: Vec<_> =
            arguments.map(|(n, &ty)| format!("p{n}={}", self.expr(ty, depth))).collect();
        format!("this.{}({})", method.name, arguments.join(", "))
    }

    /// An index that is often, but not always, that of an element.
    pub fn index(&mut self, depth: usize) -> String {
        match self.below(12) {
            0 => self.expr(Type::I, depth),
            1..=2 => format!("{}.mod(3I)", self.leaf(Type::I)),
            _ => format!("{}I", self.below(2)),
        }
    }

    fn leaf(&mut self, ty: Type) -> String {
        let variable = self.variable(|x| x.ty == ty);
        match variable.filter(|_| self.below(5) > 0) {
            Some(variable) => variable.name,
            None => self.literal(ty),
        }
    }

    fn literal(&mut self, ty: Type) -> String {
        match ty {
            Type::I => format!("I\"{}\"", self.pick(&INTS)),
            Type::Long => format!("Math.Long\"{}\"", self.pick(&LONGS)),
            Type::Double => format!("Double\"{}\"", self.pick(&DOUBLES)),
            Type::Num => format!("Num\"{}\"", self.pick(&NUMS)),
            Type::Bool => format!("Bool.{}()", self.pick(&["true", "false"])),
            Type::S => format!("S\"{}\"", self.pick(&["", "a", "12", "x y"])),
            _ => self.construction(ty, 0),
        }
    }

    fn operation(&mut self, ty: Type, depth: usize) -> String {
        use Type::*;
        let forms: &[(&str, &[Type])] = match ty {
            I => &[
                ("(@+@)", &[I, I]),
                ("(@-@)", &[I, I]),
                ("(@*@)", &[I, I]),
                ("(@/@)", &[I, I]),
                ("(@/I\"-8\")", &[I]),
                ("@.mod(7I)", &[I]),
                ("@.max(@)", &[I, I]),
                ("@.signum()", &[I]),
                ("@.toI()", &[Long]),
                ("@.toI()", &[Num]),
                ("@.floor()", &[Double]),
                ("@.ceil()", &[Double]),
                ("@.size()", &[S]),
                ("@.size()", &[Ints]),
                ("@.val(#)", &[Ints]),
                ("@.val(#)", &[Ints]),
                ("@.i()", &[Cell]),
                ("(read Cell $a=@.readVal(#) $a.i())", &[Cells]),
                ("@.eval(@)", &[Shape, I]),
                ("Pair(left=@, right=@).atOne()", &[Shape, Shape]),
                ("@.next().value()", &[Ring]),
                ("(I $a=@.val(orElse=@) $a)", &[OptI, I]),
                // Cached objects, which the optimiser takes as constants.
                ("Known.ints().val(#)", &[]),
                ("Known.shapes().val(#).eval(@)", &[I]),
                (
                    "(I $a=Known.table().val(key=@).val(orElse=Known.ring().next().value()) $a)",
                    &[I],
                ),
                // An object that changes, and is then promoted to immutable.
                ("(I $a=@ Sum $b=(mut Sum $c=Sum(a=$a, b=1I) $c.b($a) $c) $b.total())", &[I]),
                ("(mut Sum $a=Sum(a=@, b=2I) I $b=$a.total() $a.a(@) $a.total()-$b)", &[I, I]),
                // A mutable cycle, written through one path and read through another.
                (
                    "(I $c=@\n(mut Link $a=Link(value=$c, next=$b) mut Link $b=Link(value=1I, next=$a) \
                     $b.#next().value($c+$b.value()) $a.next($a) $a.#next().value()))",
                    &[I],
                ),
                (
                    "(mut Table $a=Table() $a.put(key=@, val=1I) $a.put(key=@, val=2I) \
                     I $b=$a.val(key=@).val(orElse=$a.size()) $b)",
                    &[I, I, I],
                ),
                // A loop over a map, which may have a hole.
                (
                    "(mut Table $a=Table[key=1I, val=@; key=2I, val=3I; key=@, val=4I] \
                     $a.remove(key=(@).max(2I).min(3I)) var I $b=$a.size() \
                     for $c in $a ($b:=($b*$c.key())+$c.val()) $b)",
                    &[I, I, I],
                ),
            ],
            Long => &[
                ("(@+@)", &[Long, Long]),
                ("(@*@)", &[Long, Long]),
                ("(@/@)", &[Long, Long]),
                ("@.mod(1000003Math.Long)", &[Long]),
                ("@.toLong()", &[I]),
                ("@.l()", &[Cell]),
            ],
            Double => &[
                ("(@+@)", &[Double, Double]),
                ("(@-@)", &[Double, Double]),
                ("(@*@)", &[Double, Double]),
                ("(@/@)", &[Double, Double]),
                ("@.pow(exp=0.5Double)", &[Double]),
                ("@.pow(exp=2Double)", &[Double]),
                ("@.toDouble()", &[I]),
                ("@.toDouble()", &[Long]),
                ("@.d()", &[Cell]),
                ("(Double $a=@.val() $a)", &[OptDouble]),
            ],
            // Products of two variables could double in size at each turn of a loop.
            Num => &[
                ("(@+@.toNum())", &[Num, I]),
                ("(@.toNum()-@)", &[Long, Num]),
                ("(@*@.toNum())", &[Num, I]),
                ("(@/@.toNum())", &[Num, I]),
                ("@.succ()", &[Num]),
            ],
            Bool if self.below(2) == 0 => {
                let (operand, operator) =
                    (self.pick(&NUMBERS), self.pick(&["<", "<=", "==", "!=", ">", ">="]));
                return self.fill(&format!("(@{operator}@)"), &[operand, operand], depth);
            }
            Bool => &[
                ("(@ && @)", &[Bool, Bool]),
                ("(@ || @)", &[Bool, Bool]),
                ("(!@)", &[Bool]),
                ("(@==@)", &[S, S]),
                ("(Scaled(factor=@)==Scaled(factor=@))", &[Double, Double]),
                ("(@==@)", &[Ring, Ring]),
                ("@.isPresent()", &[OptI]),
                ("@.isPresent()", &[OptDouble]),
            ],
            S => &[
                ("(@.toS()++@.toS())", &[I, Double]),
                ("@.part().toS()", &[Shape]),
                ("@.toS()", &[Num]),
            ],
            Shape if self.below(3) == 0 => &[("@.shape()", &[Cell])],
            Ring if self.below(3) == 0 => &[("@.next()", &[Ring])],
            Cell if self.below(2) == 0 => &[("@.#val(#)", &[Cells])],
            _ => return self.construction(ty, depth),
        };
        let (form, operands) = self.pick(forms);
        self.fill(form, operands, depth)
    }

    fn construction(&mut self, ty: Type, depth: usize) -> String {
        use Type::*;
        const RING: &str = "Ring $a=Ring(value=@, next=$b) Ring $b=Ring(value=@, next=$a) $a";
        let forms: &[(&str, &[Type])] = match ty {
            Shape => &[
                ("Fixed(value=@)<:Shape", &[I]),
                ("Scaled(factor=@)<:Shape", &[Double]),
                ("Pair(left=Fixed(value=@), right=Scaled(factor=@))<:Shape", &[I, Double]),
            ],
            Ring if depth > 0 => {
                &[(RING, &[I, I]), ("Ring $a=Ring(value=$b, next=@) I $b=@ $a", &[Ring, I])]
            }
            Ring => &[(RING, &[I, I])],
            OptI => &[("OptI(@)<:OptI", &[I]), ("OptI()<:OptI", &[])],
            OptDouble => &[
                ("OptDouble(@)<:OptDouble", &[Double]),
                ("OptDouble(@)<:OptDouble", &[Double]),
                ("OptDouble()<:OptDouble", &[]),
            ],
            Cell => &[("Cell(i=@, d=@, l=@, shape=Fixed(value=@))", &[I, Double, Long, I])],
            Cells => &[("mut Cells $a=Cells() $a.#add(@) $a.#add(@) $a", &[Cell, Cell])],
            _ => &[("mut I.List $a=I.List() $a.add(@) $a.add(@) $a.add(@) $a", &[I, I, I])],
        };
        let (form, operands) = self.pick(forms);
        // No `return` may leave a block that has placeholders.
        let text = self.scoped(|this| {
            this.returns = None;
            this.fill(form, operands, depth)
        });
        format!("({text})")
    }

    /// `form`, with an expression in place of each `@`, and an index in place of each `(#)`.
    /// `$a`, `$b` and `$c` become fresh names.
    pub fn fill(&mut self, form: &str, operands: &[Type], depth: usize) -> String {
        let names = ["$a", "$b", "$c"].into_iter();
        let form = names.fold(form.to_owned(), |form, name| form.replace(name, &self.fresh()));
        let form = match form.contains("(#") {
            true => form.replace("(#", &format!("({}", self.index(depth))),
            false => form,
        };
        let mut parts = form.split('@');
        let mut text = parts.next().unwrap().to_owned();
        for (part, &ty) in parts.zip(operands) {
            text += &(self.expr(ty, depth) + part);
        }
        text
    }

    /// An expression under a catch.
    fn guarded(&mut self, ty: Type, depth: usize) -> String {
        let catches_errors = self.below(2) == 0;
        let value = self.scoped(|this| {
            if catches_errors {
                // Strong error safety: nothing from outside may change under the catch.
                this.variables.retain(|x| !x.ty.is_mutable());
                this.variables.iter_mut().for_each(|x| x.assignable = false);
            }
            this.expr(ty, depth + 1)
        });
        if !catches_errors && self.below(4) == 0 {
            let name = self.fresh();
            return format!("({} {name}={value} whoops Signal ({name}))", ty.text());
        }
        let caught = match catches_errors {
            true => self.pick(&["error Fault", "error Message", "error Math.ArithmeticError"]),
            false => "Signal",
        };
        let other = self.scoped(|this| {
            // The ban on updating a variable holds in the catch as well.
            this.variables.iter_mut().for_each(|x| x.assignable &= !catches_errors);
            this.expr(ty, depth)
        });
        let (name, result, ty) = (self.fresh(), self.fresh(), ty.text());
        format!("({ty} {result}=({ty} {name}={value} catch {caught} _ ({other}) {name}) {result})")
    }
}
