//! The direct subexpressions of a FULL expression, in source order.

use super::full::{Expr, ExprKind, Match, MemberKind};

/// Defines the shared traversal or, given `mut`, the mutable one.
macro_rules! traversal {
    ($children:ident, $code:ident $(, $mutability:tt)?) => {
        impl Expr {
            /// Calls `visit` on each direct subexpression. Library literals are not entered.
            pub fn $children<'a>(
                &'a $($mutability)? self,
                visit: &mut impl FnMut(&'a $($mutability)? Expr),
            ) {
                match &$($mutability)? self.kind {
                    ExprKind::Var(_) | ExprKind::Path(_) | ExprKind::Void => {}
                    ExprKind::Library(_) | ExprKind::Core(_) => {}
                    ExprKind::Slash | ExprKind::SlashName(_) | ExprKind::Quote(_) => {}
                    ExprKind::Unary(_, inner)
                    | ExprKind::Cast(inner, _)
                    | ExprKind::Loop(inner)
                    | ExprKind::Throw(_, inner)
                    | ExprKind::Update { value: inner, .. } => visit(inner),
                    ExprKind::String { receiver, expressions, .. } => {
                        visit(receiver);
                        expressions.into_iter().for_each(visit);
                    }
                    ExprKind::Binary(_, operands) => operands.into_iter().for_each(visit),
                    ExprKind::Call { receiver, arguments, .. } => {
                        visit(receiver);
                        arguments.into_iter().for_each(|(_, value)| visit(value));
                    }
                    ExprKind::Square { receiver, groups, .. } => {
                        visit(receiver);
                        groups.into_iter().flatten().for_each(|(_, value)| visit(value));
                    }
                    ExprKind::Block(block) => {
                        for declaration in &$($mutability)? block.guarded {
                            visit(&$($mutability)? declaration.value);
                        }
                        for catch in &$($mutability)? block.catches {
                            visit(&$($mutability)? catch.body);
                        }
                        for declaration in &$($mutability)? block.rest {
                            visit(&$($mutability)? declaration.value);
                        }
                        if let Some(result) = &$($mutability)? block.result {
                            visit(result);
                        }
                    }
                    ExprKind::While { condition, body } => {
                        visit(condition);
                        visit(body);
                    }
                    ExprKind::For { iterations, body } => {
                        for iteration in iterations {
                            visit(&$($mutability)? iteration.value);
                        }
                        visit(body);
                    }
                    ExprKind::If { condition, then, otherwise } => {
                        visit(condition);
                        visit(then);
                        if let Some(otherwise) = otherwise {
                            visit(otherwise);
                        }
                    }
                    ExprKind::IfMatch { matches, then } => {
                        for pattern in matches {
                            if let Match::Bind { value, .. } | Match::Fields { value, .. } = pattern {
                                visit(value);
                            }
                        }
                        visit(then);
                    }
                }
            }
        }

        impl MemberKind {
            /// The body of a method, the default of a field or the value of a nested class.
            pub fn $code(&$($mutability)? self) -> Option<&$($mutability)? Expr> {
                match self {
                    MemberKind::Field { default: code, .. }
                    | MemberKind::Method { body: code, .. } => code.into(),
                    MemberKind::Implementation { body: code, .. }
                    | MemberKind::Nested { value: code, .. } => Some(code),
                }
            }
        }
    };
}

traversal!(for_each_child, code);
traversal!(for_each_child_mut, code_mut, mut);
