------------------------------ MODULE Election ------------------------------
(* Nodes elect a leader for each term. The rule for voting is that of Raft, *)
(* by Diego Ongaro and John Ousterhout (USENIX ATC 2014).                   *)
EXTENDS Naturals

CONSTANTS Node, Quorum
ASSUME Quorum \subseteq SUBSET Node
ASSUME \A Q, R \in Quorum : Q \cap R # {}

VARIABLES term, votes, leaders
vars == <<term, votes, leaders>>

Ballot(v, c, t) == [voter |-> v, for |-> c, term |-> t]

Init == /\ term = [n \in Node |-> 0]
        /\ votes = {}
        /\ leaders = {}

Vote(v, c, t) == /\ t > term[v]
                 /\ term' = [term EXCEPT ![v] = t]
                 /\ votes' = votes \cup {Ballot(v, c, t)}
                 /\ UNCHANGED leaders

Win(c, t) == /\ \E Q \in Quorum : \A v \in Q : Ballot(v, c, t) \in votes
             /\ leaders' = leaders \cup {<<c, t>>}
             /\ UNCHANGED <<term, votes>>

Next == \E c \in Node, t \in Nat : Win(c, t) \/ \E v \in Node : Vote(v, c, t)
Spec == Init /\ [][Next]_vars

TypeOK == /\ term \in [Node -> Nat]
          /\ votes \subseteq [voter : Node, for : Node, term : Nat]
          /\ leaders \subseteq Node \X Nat
NoFutureVote == \A b \in votes : b.term <= term[b.voter]
OneVote == \A a, b \in votes : a.voter = b.voter /\ a.term = b.term => a.for = b.for
Elected == \A l \in leaders : \E Q \in Quorum : \A v \in Q : Ballot(v, l[1], l[2]) \in votes
OneLeader == \A k, l \in leaders : k[2] = l[2] => k[1] = l[1]

THEOREM Safety == Spec => []OneLeader
=============================================================================
