% Reachability in the bad net: some configuration of its prefix has exactly the marking asked
% for. The driver fixes asked/1 by assumptions, so one grounding serves every marking.
%
% place(P)  a place of the bad net
#defined place/1.

{ asked(P) } :- place(P).

:- asked(P), not marked(P).
:- marked(P), not asked(P).
