scripts:
  add: { params: { text: from the descriptor } }
