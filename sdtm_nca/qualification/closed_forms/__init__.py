"""Small studies whose answers are known without the engine, run from PC and EX to PP.

Each public function of the other modules is a case. Their formulas use `math` alone, and share no line with
the engine on purpose.
"""
