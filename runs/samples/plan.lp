\ A bakery's day: how many batches of each product earn the most?
Maximize
 profit: 30 bread + 50 cake + 12 rolls
Subject To
 flour: 5 bread + 4 cake + 2 rolls <= 120
 oven: bread + 2 cake + 0.5 rolls <= 42
 staff: bread + 3 cake + rolls <= 70
Bounds
 rolls <= 10
End
