% Deadlocks: inside(S) holds if the marking enables no transition.
%
% deadlocks(S)   the set S holds every such marking
% preset(T)      a transition of the net
% takes(T,P)     transition T needs a token on place P
#defined deadlocks/1. #defined preset/1. #defined takes/2.

goes_on :- preset(T), marked(P) : takes(T,P).
inside(S) :- deadlocks(S), not goes_on.
