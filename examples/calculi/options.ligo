// `Option` is a type operator, which the first four lines know only by its kind.
(/\Option::* => *.
  \some: (forall X. X -> Option X).
  \map: (forall X. forall Y. (X -> Y) -> Option X -> Option Y).
  map [int] [bool] (lt 2) (some [int] 3))
[\X. <none: unit, some: X>]
(/\X. \x: X. <some = x> as <none: unit, some: X>)
(/\X. /\Y. \f: X -> Y. \option: <none: unit, some: X>.
  case option of
    <none = nothing> => <none = nothing> as <none: unit, some: Y>
  | <some = x> => <some = f x> as <none: unit, some: Y>)
// prints <some = true> : <none: unit, some: bool>
