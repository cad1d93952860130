% The configurations of a prefix, with their cuts and markings (paper, section 2).
% Every problem on a prefix includes this file and one of conflict_*.lp.
%
% event(E)          an event of the prefix
% shadow(E)         an event of a second prefix, solved alongside the first
% condition(C,P,E)  condition C lies on place P and is produced by E, or is initial if E = 0
% pre(C,E)          event E consumes condition C
#defined event/1. #defined shadow/1. #defined condition/3. #defined pre/2.

{ in(E) } :- event(E).
{ in(E) } :- shadow(E).
in(0).

% Causally closed.
:- in(E), pre(C,E), condition(C,_,F), not in(F).

% The cut is what was produced and not consumed; the marking is its image.
cut(C) :- condition(C,_,E), in(E), not in(F) : pre(C,F).
marked(P) :- cut(C), condition(C,P,_).

#show.
#show in(E) : in(E), event(E).
