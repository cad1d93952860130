% Proposes sets of interventions. The driver adds a constraint for each counterexample.
%
% candidate(I,G)  intervention I; those of one group G lock the same variable
% size(K)         a bound that the driver may switch on by assuming at_most(K)
#defined candidate/2. #defined size/1.

{ pick(I) : candidate(I,G) } 1 :- candidate(_,G).

{ at_most(K) } :- size(K).
:- at_most(K), K+1 { pick(I) }.

#show pick/1.
