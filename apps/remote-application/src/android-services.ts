// What the other app offers.
export const PACKAGE = 'com.example.androidservices';
export const ACTION_GREET = `${PACKAGE}.GREET`;
export const MSG_GREET = 1;
