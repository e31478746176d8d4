//! Random statements: declarations, updates, loops and throws.

use crate::generator::{Generator, Type};

impl Generator {
    /// `{ statements return e }`.
    pub fn curly(&mut self, ty: Type, depth: usize, length: usize) -> String {
        let name = self.fresh();
        self.scoped(|this| {
            this.returns = Some(ty);
            let statements = this.statements(depth, length);
            format!(
                "({} {name}={{{statements} return {}}} {name})",
                ty.text(),
                this.expr(ty, depth)
            )
        })
    }

    pub fn declaration(&mut self, ty: Type, depth: usize) -> String {
        let (value, assignable) = (self.expr(ty, depth), self.below(2) == 0);
        let name = self.declare(ty, assignable);
        format!(" {}{} {name}=({value})", if assignable { "var " } else { "" }, ty.text())
    }

    fn statements(&mut self, depth: usize, length: usize) -> String {
        (0..1 + self.below(length)).map(|_| self.statement(depth)).collect()
    }

    fn block(&mut self, depth: usize) -> String {
        self.scoped(|this| format!("({} void)", this.statements(depth, 3)))
    }

    fn statement(&mut self, depth: usize) -> String {
        use Type::*;
        let inner = depth.saturating_sub(1);
        let text = match self.below(if depth == 0 { 11 } else { 19 }) {
            0..=2 => {
                let ty = self.any_type();
                return self.declaration(ty, depth.min(2));
            }
            3..=5 => match self.variable(|x| x.assignable) {
                Some(x) => format!("{}:={}", x.name, self.expr(x.ty, depth.min(2))),
                None => return self.declaration(I, 1),
            },
            6..=8 => {
                let (form, operands): (_, &[Type]) = self.pick(&[
                    ("@.i(@)", &[Cell, I][..]),
                    ("@.d(@)", &[Cell, Double]),
                    // A read, a write through what may be an alias, and the same read again.
                    ("mut Cell $a=@ I $b=$a.i() @.i(@) Debug($a.i()-$b)", &[Cell, Cell, I]),
                    (
                        "mut I.List $a=@ I $b=$a.val(0I) @.set(#, val=@) Debug($a.val(0I)-$b)",
                        &[Ints, Ints, I],
                    ),
                    ("mut Cell $a=@ $a.i($a.i()+@) $a.i($a.i()*3I) Debug($a.i())", &[Cell, I]),
                    ("@.l(@)", &[Cell, Long]),
                    ("@.shape(@)", &[Cell, Shape]),
                    ("@.set(#, val=@)", &[Ints, I]),
                    ("@.set(#, val=@)", &[Ints, I]),
                    ("@.add(@)", &[Ints, I]),
                    ("@.#add(@)", &[Cells, Cell]),
                    ("@.#val(#).i(@)", &[Cells, I]),
                ]);
                self.fill(form, operands, inner.min(1))
            }
            9 => {
                let ty = self.pick(&Type::IMMUTABLE);
                format!("Debug({})", self.expr(ty, inner))
            }
            10 => {
                let leave = match (self.below(4), self.returns) {
                    (0, _) => format!("error Fault\"{}\"", self.fresh()),
                    (1, _) | (_, None) => format!("exception Signal\"{}\"", self.fresh()),
                    (_, Some(ty)) => format!("return {}", self.expr(ty, inner)),
                };
                format!("if {} ({leave})", self.fill("((@==@) && @)", &[I, I, Bool], inner.min(1)))
            }
            11..=12 => format!(
                "if {} {} else {}",
                self.expr(Bool, inner),
                self.block(inner),
                self.block(inner)
            ),
            13 => {
                let (value, ty) =
                    (self.fill("@.part()", &[Shape], inner), self.pick(&[I, Double, Shape]));
                self.scoped(|this| {
                    let name = this.declare(ty, false);
                    format!("if {} {name}={value} {}", ty.text(), this.block(inner))
                })
            }
            _ if self.can_afford(200) => self.scoped(|this| this.repetition(inner)),
            _ => "void".to_owned(),
        };
        format!("\n    ({text})")
    }

    fn repetition(&mut self, depth: usize) -> String {
        let turns = self.pick(&[2, 3, 5, 9, 13]);
        let (list, start) = (self.variable(|x| x.ty == Type::Ints), self.expr(Type::I, 0));
        self.repeats *= turns;
        let (index, form) = (self.declare(Type::I, false), self.below(6));
        match (form, list.map(|list| list.name)) {
            (0, Some(list)) => {
                let value = self.expr(Type::I, depth.min(1));
                let update = format!("{list}.set({index}, val={list}.val({index})+{value})");
                format!("for {index} in Range({list}.size().min({turns}I)) ({update})")
            }
            (1, Some(list)) => {
                let count = self.fresh();
                let rounds = format!("for {index} in {list}, {count} in Range({turns}I)");
                format!("if {list}.size()=={turns}I ({rounds} {})", self.block(depth))
            }
            (2, _) => {
                let body = self.block(depth);
                format!("var I {index}={turns}I while {index}>0I ({index}-=1I {body})")
            }
            (3, _) => {
                let (stop, body) = (self.expr(Type::Bool, depth), self.block(depth));
                format!("for {index} in Range({turns}I) ((if {stop} (exception void)) {body})")
            }
            (4, _) => {
                let (base, body) = (self.fresh(), self.block(depth));
                let steps = format!("while {index}<{base}+{turns}I ({body} {index}+=1I)");
                format!("I {base}={start} var I {index}={base} {steps}")
            }
            _ => {
                let range = format!("Range({start}.mod(2I), to={turns}I)");
                format!("for {index} in {range} {}", self.block(depth))
            }
        }
    }
}
