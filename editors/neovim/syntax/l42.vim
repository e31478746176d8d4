if exists("b:current_syntax")
  finish
endif
let b:current_syntax = "l42"

syntax iskeyword @,48-57,_,$,#
syntax sync minlines=200

syntax keyword l42Control if else while for in loop return error exception catch whoops
syntax keyword l42Declaration method interface reuse native
syntax keyword l42Modifier imm mut lent read capsule class fwd var
syntax keyword l42Constant void this
syntax match l42Class "\v([A-Za-z_$#][0-9]*)@9<!_*[A-Z$][A-Za-z0-9_$]*"
syntax match l42Number "\v<[0-9][0-9._-]*"
syntax match l42Call "\v\.[#$]*_*[a-z]\k*"hs=s+1
syntax match l42Constant "\v\\\k*"
syntax match l42Name "\v'[A-Za-z0-9_$#.]*(\([A-Za-z0-9_$, ]*\)(\.\k+)?)?"
syntax match l42Interpolation "\v\%\k+" contained
syntax region l42String start='"' end='"' oneline contains=l42Interpolation
syntax region l42String start='"""%*$' end='^[ \t,]*"""'
syntax match l42Annotation "\v\@[A-Za-z0-9_$#.]+(\([A-Za-z0-9_$, ]*\))?" nextgroup=l42Braces
syntax region l42Doc matchgroup=l42Doc start="@{" end="}" contains=l42Doc,l42Braces,l42Annotation
syntax region l42Braces start="{" end="}" contained contains=l42Doc,l42Braces,l42Annotation
syntax match l42Comment "//.*"
syntax region l42BlockComment start="/\*" end="\*/" contains=l42BlockComment

highlight default link l42Control Statement
highlight default link l42Declaration Keyword
highlight default link l42Modifier StorageClass
highlight default link l42Constant Constant
highlight default link l42Class Type
highlight default link l42Number Number
highlight default link l42Call Function
highlight default link l42Name Character
highlight default link l42Interpolation Special
highlight default link l42String String
highlight default link l42Annotation PreProc
highlight default link l42Doc SpecialComment
highlight default link l42Braces SpecialComment
highlight default link l42Comment Comment
highlight default link l42BlockComment Comment
