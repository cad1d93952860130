% The run of sweep.lp ends in a bad marking: a line, a phenotype that lasts, or a deadlock.
%
% goal(G)       one of these
% wants(G,P)    its markings have P
% lacks(G,P)    they do not have P
% keeps(G,P)    from them on, P stays marked
% deadlock(G)   they enable nothing
#defined place/1. #defined goal/1. #defined wants/2. #defined lacks/2. #defined keeps/2.
#defined deadlock/1.

% A siphon that is empty stays so, and blocks all that takes from it.
{ siphon(P) } :- place(P), not last(P), keeps(_,_).
blocked(T) :- takes(T,P), siphon(P).
:- adds(T,P), siphon(P), not blocked(T).

missed(G) :- wants(G,P), not last(P).
missed(G) :- lacks(G,P), last(P).
missed(G) :- keeps(G,P), not last(P).
missed(G) :- keeps(G,P), removes(T,P), not blocked(T).
missed(G) :- deadlock(G), transition(T), last(P) : takes(T,P).
:- missed(G) : goal(G).
