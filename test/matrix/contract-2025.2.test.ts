import { contractOnOlder } from '../engine/contract.js';

contractOnOlder('2025.2');
