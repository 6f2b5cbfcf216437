- method: /users.UserService/GetUser
  match_conditions: { user_id: 42 }
  response: { id: 42, name: Ada }

- method: /users.UserService/GetUser
  match_conditions: { user_id: 7 }
  error: { code: NOT_FOUND, message: No such user }
