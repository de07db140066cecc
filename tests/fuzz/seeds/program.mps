NAME seed
OBJSENSE
    MAX
ROWS
 N  profit
 L  cap
 G  need
 E  tie
COLUMNS
    M         'MARKER'                 'INTORG'
    u         profit    1.5            cap       2
    M         'MARKER'                 'INTEND'
    v         profit    1              need      1
    v         tie       1
RHS
    rhs       cap       9              need      0.5
    rhs       profit    -3             tie       1
RANGES
    range     tie       2.5
BOUNDS
 UP bound     u         4
 MI bound     v
QUADOBJ
    u         u         -2
    u         v         0.5
    v         v         -1
ENDATA
