import { contractOn } from './contract.js';

contractOn('contrary');
