% Bounds the number of events, so that configurations can be listed smallest first.
%
% tier(E,T)  event E is in tier T; no configuration has two events of one tier
% size(K)    a bound that the driver may switch on by assuming at_most(K)
#defined tier/2. #defined size/1.

uses(T) :- tier(E,T), in(E).

{ at_most(K) } :- size(K).
:- at_most(K), K+1 { uses(T) }.
