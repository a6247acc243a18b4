The modules that are built in. A name that begins with `_` is one of induct's primitives.
The modules of TLAPS have only their definitions here: proofs are not read, so their theorems are never named.

---- MODULE Naturals ----
Nat == _Nat
a + b == _Add(a, b)
a - b == _Subtract(a, b)
a * b == _Multiply(a, b)
a ^ b == _Power(a, b)
a < b == _Less(a, b)
a > b == _Less(b, a)
a <= b == _LessEq(a, b)
a >= b == _LessEq(b, a)
a % b == _Modulo(a, b)
a \div b == _Divide(a, b)
a .. b == _Range(a, b)
====

---- MODULE Integers ----
EXTENDS Naturals
Int == _Int
-. a == 0 - a
====

---- MODULE Reals ----
EXTENDS Integers
Real == _Unsupported("real numbers", "use integers")
a / b == _Unsupported("real division", "use `\\div`")
Infinity == _Unsupported("real numbers", "use integers")
====

---- MODULE Sequences ----
LOCAL INSTANCE Naturals
Seq(S) == _Sequences(S)
Len(s) == _Length(s)
s \o t == _Concatenate(s, t)
Append(s, e) == _Append(s, e)
Head(s) == s[1]
Tail(s) == _Tail(s)
SubSeq(s, m, n) == _Slice(s, m, n)
SelectSeq(s, Test(_)) == _Select(s, [i \in 1..Len(s) |-> Test(s[i])])
====

---- MODULE FiniteSets ----
IsFiniteSet(S) == _IsFinite(S)
Cardinality(S) == _Cardinality(S)
====

---- MODULE TLC ----
Print(out, val) == val
PrintT(out) == TRUE
Assert(val, out) == CASE val -> TRUE
TLCEval(v) == v
d :> e == [x \in {d} |-> e]
f @@ g == [x \in (DOMAIN f) \cup (DOMAIN g) |-> IF x \in DOMAIN f THEN f[x] ELSE g[x]]
Permutations(S) == {f \in [S -> S] : \A y \in S : \E x \in S : f[x] = y}
JavaTime == _Unsupported("`JavaTime`", "model time with a variable")
TLCGet(i) == _Unsupported("`TLCGet`", "keep that value in a variable")
TLCSet(i, v) == _Unsupported("`TLCSet`", "keep that value in a variable")
SortSeq(s, Op(_, _)) == _Unsupported("`SortSeq`", "pick a sequence with `\\E`, and say that it is sorted")
RandomElement(S) == _Unsupported("`RandomElement`", "pick an element with `\\E`")
Any == _Unsupported("`Any`", "name the set")
ToString(v) == _Unsupported("`ToString`", "use the value itself")
====

---- MODULE Bags ----
LOCAL INSTANCE Naturals
IsABag(B) == B \in [DOMAIN B -> Nat \ {0}]
BagToSet(B) == DOMAIN B
SetToBag(S) == [e \in S |-> 1]
BagIn(e, B) == e \in DOMAIN B
EmptyBag == SetToBag({})
CopiesIn(e, B) == IF BagIn(e, B) THEN B[e] ELSE 0
A (+) B == [e \in (DOMAIN A) \cup (DOMAIN B) |-> CopiesIn(e, A) + CopiesIn(e, B)]
A (-) B == [e \in {d \in DOMAIN A : CopiesIn(d, B) < A[d]} |-> A[e] - CopiesIn(e, B)]
A \sqsubseteq B == \A e \in DOMAIN A : BagIn(e, B) /\ A[e] <= B[e]
BagUnion(S) == _Unsupported("`BagUnion`", "join the bags with `(+)`")
SubBag(B) == _Unsupported("`SubBag`", "pick a bag, and use `\\sqsubseteq`")
BagOfAll(F(_), B) == _Unsupported("`BagOfAll`", "write the function out")
BagCardinality(B) == _Unsupported("`BagCardinality`", "count in a variable")
====

---- MODULE Functions ----
Restrict(f, S) == [x \in S |-> f[x]]
RestrictDomain(f, Test(_)) == Restrict(f, {x \in DOMAIN f : Test(x)})
Range(f) == {f[x] : x \in DOMAIN f}
Inverse(f, S, T) == [y \in T |-> CHOOSE x \in S : y \in Range(f) => f[x] = y]
IsInjective(f) == \A x, y \in DOMAIN f : f[x] = f[y] => x = y
Injection(S, T) == {f \in [S -> T] : IsInjective(f)}
Surjection(S, T) == {f \in [S -> T] : \A y \in T : \E x \in S : f[x] = y}
Bijection(S, T) == Injection(S, T) \cap Surjection(S, T)
ExistsInjection(S, T) == Injection(S, T) # {}
ExistsSurjection(S, T) == Surjection(S, T) # {}
ExistsBijection(S, T) == Bijection(S, T) # {}
FoldFunction(Op(_, _), base, f) == _Unsupported("a fold", "say what its result satisfies")
FoldFunctionOnSet(Op(_, _), base, f, S) == _Unsupported("a fold", "say what its result satisfies")
====

---- MODULE SequencesExt ----
LOCAL INSTANCE Sequences
LOCAL INSTANCE Naturals
ToSet(s) == {s[i] : i \in DOMAIN s}
Contains(s, e) == \E i \in 1..Len(s) : s[i] = e
Last(s) == s[Len(s)]
Front(s) == SubSeq(s, 1, Len(s) - 1)
Cons(e, s) == <<e>> \o s
Reverse(s) == [i \in 1..Len(s) |-> s[(Len(s) - i) + 1]]
RemoveAt(s, i) == SubSeq(s, 1, i - 1) \o SubSeq(s, i + 1, Len(s))
IsPrefix(s, t) == Len(s) <= Len(t) /\ \A i \in 1..Len(s) : s[i] = t[i]
IsStrictPrefix(s, t) == IsPrefix(s, t) /\ Len(s) < Len(t)
IsSuffix(s, t) == IsPrefix(Reverse(s), Reverse(t))
SeqOf(S, n) == {s \in Seq(S) : Len(s) <= n}
BoundedSeq(S, n) == SeqOf(S, n)
InsertAt(s, i, e) == SubSeq(s, 1, i - 1) \o <<e>> \o SubSeq(s, i, Len(s))
ReplaceAt(s, i, e) == [s EXCEPT ![i] = e]
Remove(s, e) == SelectSeq(s, LAMBDA item : item # e)
SetToSeq(S) == _Unsupported("`SetToSeq`", "pick a sequence with `\\E`, and say which items it has")
SetToSortSeq(S, Op(_, _)) == _Unsupported("`SetToSortSeq`", "pick a sequence with `\\E`, and say that it is sorted")
FoldSeq(Op(_, _), base, s) == _Unsupported("a fold", "say what its result satisfies")
FoldLeft(Op(_, _), base, s) == _Unsupported("a fold", "say what its result satisfies")
FoldRight(Op(_, _), s, base) == _Unsupported("a fold", "say what its result satisfies")
FlattenSeq(s) == _Unsupported("a fold", "say what its result satisfies")
====

---- MODULE FiniteSetsExt ----
LOCAL INSTANCE Naturals
LOCAL INSTANCE FiniteSets
Max(S) == CHOOSE x \in S : \A y \in S : y <= x
Min(S) == CHOOSE x \in S : \A y \in S : x <= y
Quantify(S, P(_)) == Cardinality({x \in S : P(x)})
kSubset(k, S) == {T \in SUBSET S : Cardinality(T) = k}
SymDiff(S, T) == (S \ T) \cup (T \ S)
FoldSet(Op(_, _), base, S) == _Unsupported("a fold", "say what its result satisfies")
SumSet(S) == _Unsupported("a fold", "keep the sum in a variable")
====

---- MODULE Folds ----
MapThenFoldSet(Op(_, _), base, F(_), Pick(_), S) == _Unsupported("a fold", "say what its result satisfies")
====

---- MODULE TLAPS ----
====

---- MODULE NaturalsInduction ----
EXTENDS Integers, TLAPS
NatInductiveDefHypothesis(f, first, Step(_, _)) ==
  f = CHOOSE g : g = [n \in Nat |-> IF n = 0 THEN first ELSE Step(g[n - 1], n)]
NatInductiveDefConclusion(f, first, Step(_, _)) == f = [n \in Nat |-> IF n = 0 THEN first ELSE Step(f[n - 1], n)]
====

---- MODULE WellFoundedInduction ----
EXTENDS NaturalsInduction
IsTransitivelyClosedOn(R, S) == \A x, y, z \in S : <<x, y>> \in R /\ <<y, z>> \in R => <<x, z>> \in R
IsWellFoundedOn(R, S) == ~\E f \in [Nat -> S] : \A n \in Nat : <<f[n + 1], f[n]>> \in R
SetLessThan(x, R, S) == {y \in S : <<y, x>> \in R}
OpToRel(Op(_, _), S) == {pair \in S \X S : Op(pair[1], pair[2])}
====

---- MODULE FunctionTheorems ----
EXTENDS Functions, Integers
====

---- MODULE FiniteSetTheorems ----
EXTENDS FiniteSets, Functions, WellFoundedInduction
====

---- MODULE SequenceTheorems ----
EXTENDS Sequences, Functions, WellFoundedInduction
====

---- MODULE SequencesExtTheorems ----
EXTENDS Sequences, SequencesExt, Functions, WellFoundedInduction
====
